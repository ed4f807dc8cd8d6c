# How one spot check ended. NaN is not measured.

uint8 UNKNOWN=0
uint8 MEASURED=1     # breathing has a rate, or is APNEA; the heart may have been declined
uint8 CANCELLED=2
uint8 TIMED_OUT=3    # the reason says what stood in the way
uint8 SENSOR_LOST=4
uint8 BUSY=5         # another check was under way; not filed
uint8 REFUSED=6      # the goal was malformed, or the pod is not ready; not filed

string check_id      # the goal's UUID, as 32 hexadecimal digits
string pod_id
string tag           # empty if none was given or scanned
bool child
uint8 outcome
string reason        # why it is not MEASURED, for a person to read
Reading respiration
Reading heart
Thermal thermal      # all unknown without a thermal camera; its header and ids are not used
string finding       # what makes it urgent, such as "not breathing"; empty is no trigger seen, which is not health
float32 distance_m   # from the pod to the chest
float32 duration_s
float64 age_s        # since it ended, when this was sent
uint8 origin         # an ORIGIN_ of Vitals
