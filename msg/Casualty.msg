# A row of the board.

# All that a pod alone can justify. These are codes: the board's order is the ranking.
uint8 PRIORITY_UNKNOWN=0
uint8 PRIORITY_NO_TRIGGER=1
uint8 PRIORITY_IMMEDIATE=2
uint8 PRIORITY_CHECK_NOW=3

uint8 TRIGGER_NONE=0
uint8 TRIGGER_APNEA=1
uint8 TRIGGER_FAST_BREATHING=2
uint8 TRIGGER_SLOW_BREATHING=3
uint8 TRIGGER_FAST_HEART=4
uint8 TRIGGER_SLOW_HEART=5
uint8 TRIGGER_SIGNAL_LOST=6
uint8 TRIGGER_GONE_FROM_VIEW=7
uint8 TRIGGER_WORSENING=8
uint8 TRIGGER_AIRWAY=9

# Only a medic sets one.
uint8 CATEGORY_NONE=0
uint8 CATEGORY_GREEN=1
uint8 CATEGORY_YELLOW=2
uint8 CATEGORY_RED=3
uint8 CATEGORY_BLACK=4

uint8 TREND_UNKNOWN=0
uint8 TREND_STEADY=1
uint8 TREND_WORSENING=2

uint32 casualty_id   # from 1; outlasts the pod's tracks
string pod_id
uint32 track_id
uint8 priority
uint8 trigger        # the most urgent one
string reason        # in plain words
Reading respiration  # no number when stale
Reading heart
float32 age_s        # whole seconds since the last reading, at the board's stamp
bool stale
float32 distance_m   # from the pod; NaN is not measured
string label
string[] notes       # the oldest first
bool child
uint8 category
bool has_news2
uint8 news2          # partial: the points of the rates that are measured, 0 to 6
uint8 trend
Place place          # of their pod
uint8 origin         # an ORIGIN_ of Vitals
