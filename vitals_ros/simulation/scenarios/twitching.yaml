version: 1
description: On the floor, and still but for the left forearm, which tenses five times and then trembles.
seed: 12
people:
  - posture: supine
    distance_m: 1.0
    offset_m: [0.2, 0]
    turn_deg: 90
    contractions:
      - {limb: left_forearm, start_s: 18, end_s: 19.5}
      - {limb: left_forearm, start_s: 24, end_s: 25}
      - {limb: left_forearm, start_s: 31, end_s: 33, size_mm: 2}
      - {limb: left_forearm, start_s: 38, end_s: 39.5}
      - {limb: left_forearm, start_s: 46, end_s: 47}
    tremors:
      - {limb: left_forearm, start_s: 55, end_s: 85, hz: 6}
