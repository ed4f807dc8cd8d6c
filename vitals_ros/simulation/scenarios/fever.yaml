version: 1
description: A feverish casualty close to a thermal camera and its reference emitter, which a hand hides for a while.
seed: 11
people:
  - distance_m: 0.6
    breathing: {per_minute: 24}
    heart: {per_minute: 104}
    warmth: {eyes_c: 38.2, eyes_c_per_hour: 2}
thermal:
  emitter:
    hidden: [{start_s: 60, end_s: 70}]
