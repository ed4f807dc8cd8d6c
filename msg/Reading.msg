# One vital sign. It has a number exactly when its state is OK.

uint8 UNKNOWN=0      # nothing is known
uint8 WARMING_UP=1   # too little signal so far
uint8 OK=2           # measured
uint8 MOTION=3       # the person or the pod moves too much
uint8 WEAK_SIGNAL=4  # nothing trustworthy in the signal
uint8 NO_SUBJECT=5   # nobody is there
uint8 APNEA=6        # someone is there, the signal would show breathing, and for 10 s it has not
uint8 SENSOR_LOST=7  # samples have stopped, or are frozen

uint8 SOURCE_DEPTH=1
uint8 SOURCE_INTENSITY=2
uint8 SOURCE_RADAR=4
uint8 SOURCE_THERMAL=8

uint8 state
float32 per_minute  # NaN without a number; ignore it unless the state is OK
float32 confidence  # 0 to 1: the chance that the number is within 3 (breathing) or 5 (heart) of the truth
uint8 sources       # the SOURCE_ bits of the signals behind this reading
