version: 1
description: A casualty lying face up whose airway closes after 40 s. The chest goes on moving.
seed: 12
people:
  - posture: supine
    distance_m: 0.9
    breathing: {per_minute: 18}
    warmth:
      obstructed: [{start_s: 40}]
