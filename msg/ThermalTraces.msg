# All that the thermal camera makes of one frame. None is sent during a shutter calibration.

std_msgs/Header header  # the frame's
FaceTrace[] faces
float64 background_c    # as the sensor reads it; it stands in for the air
float64 error_c         # how much too warm the sensor reads the reference emitter; NaN without one that it trusts
bool anything_warm      # something could be a person, whether or not it shows a face
