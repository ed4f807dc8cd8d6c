# The messages that a pod records, for use without ROS. Written from msg/ by `make reference`.
Breathing:
  - float32[] waveform
  - float32 depth_mm
  - float32 irregularity
  - float32 asymmetry
Delivery:
  - uint64 run_id
  - uint64 sequence
  - uint64 oldest_kept
  - float32 age_s
  - uint32 clock_id
  - float64 clock_s
FaceTrace:
  - uint32 face_id
  - float64 x
  - float64 y
  - float64 width
  - float64 width_px
  - float64 chin_rad
  - bool bare
  - float64 eyes_c
  - float64 movement_mm_s
  - float32[] change_c
Muscle:
  - std_msgs/Header header
  - string pod_id
  - uint32 track_id
  - string region
  - uint8 state
  - float32[] displacement_mm
  - uint8 contractions
  - float32 tremor_hz
  - float32 tremor_mm
PersonTrace:
  - uint8 LOCATOR_UNKNOWN=0
  - uint8 LOCATOR_POSE=1
  - uint8 LOCATOR_DEPTH=2
  - uint32 track_id
  - uint8 locator
  - geometry_msgs/Point position
  - float64[] left_lung_mm
  - float64[] right_lung_mm
  - float64[] face_intensity
  - float64[] face_depth_mm
  - float64 body_shift_mm
  - float64 movement_mm_s
RangeProfile:
  - std_msgs/Header header
  - float64 carrier_hz
  - float32[] range_m
  - float32[] echoes
Reading:
  - uint8 UNKNOWN=0
  - uint8 WARMING_UP=1
  - uint8 OK=2
  - uint8 MOTION=3
  - uint8 WEAK_SIGNAL=4
  - uint8 NO_SUBJECT=5
  - uint8 APNEA=6
  - uint8 SENSOR_LOST=7
  - uint8 SOURCE_DEPTH=1
  - uint8 SOURCE_INTENSITY=2
  - uint8 SOURCE_RADAR=4
  - uint8 SOURCE_THERMAL=8
  - uint8 state
  - float32 per_minute
  - float32 confidence
  - uint8 sources
RegionTraces:
  - std_msgs/Header header
  - PersonTrace[] people
  - float64[] decoy_ranges_m
  - bool searching
Thermal:
  - uint8 FEVER_UNKNOWN=0
  - uint8 FEVER_PASS=1
  - uint8 FEVER_RETEST=2
  - uint8 FEVER_FAIL=3
  - uint8 AIRFLOW_UNKNOWN=0
  - uint8 AIRFLOW_PRESENT=1
  - uint8 AIRFLOW_ABSENT=2
  - std_msgs/Header header
  - string pod_id
  - uint32 track_id
  - uint8 state
  - float32 face_c
  - float32 uncertainty_c
  - bool referenced
  - float32 trend_c_per_hour
  - uint8 fever
  - uint8 airflow
ThermalTraces:
  - std_msgs/Header header
  - FaceTrace[] faces
  - float64 background_c
  - float64 error_c
  - bool anything_warm
Vitals:
  - uint8 ORIGIN_UNKNOWN=0
  - uint8 ORIGIN_LIVE=1
  - uint8 ORIGIN_SIMULATED=2
  - uint8 ORIGIN_REPLAYED=3
  - std_msgs/Header header
  - string pod_id
  - uint32 track_id
  - Reading respiration
  - Reading heart
  - Breathing breathing
  - float32 movement_mm_s
  - float32 distance_m
  - uint8 origin
  - float32 battery_percent
  - Delivery delivery
