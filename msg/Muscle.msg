# The movement of one limb region or range bin in one whole second. NaN is not measured.

std_msgs/Header header     # the end of that second, on the pod's clock
string pod_id
uint32 track_id            # as in Vitals; 0 where only a radar tells of them
string region              # what is watched, such as left_forearm or 1.20 m
uint8 state                # a state of Reading; the fields below mean something only if it is OK
float32[] displacement_mm  # evenly sampled, toward the pod, less the body's gross motion
uint8 contractions         # found in this second
float32 tremor_hz          # of a sustained tremor or shiver
float32 tremor_mm          # its RMS
