# What a thermal camera says of one person at one whole second. NaN is not measured.

uint8 FEVER_UNKNOWN=0  # always so without a reference emitter in view
uint8 FEVER_PASS=1     # up to 37.0 C
uint8 FEVER_RETEST=2   # in between: a thermometer decides
uint8 FEVER_FAIL=3     # above 37.4 C

uint8 AIRFLOW_UNKNOWN=0
uint8 AIRFLOW_PRESENT=1
uint8 AIRFLOW_ABSENT=2  # the chest moves, the nose is clearly visible, and no air passes it

std_msgs/Header header    # stamped as the same second's Vitals
string pod_id
uint32 track_id           # as in Vitals
uint8 state               # of the temperature; a state of Reading
float32 face_c            # of the inner corners of the eyes, not of the body's core
float32 uncertainty_c     # either way
bool referenced           # corrected by a reference emitter
float32 trend_c_per_hour
uint8 fever
uint8 airflow
