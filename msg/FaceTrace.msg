# One face in one thermal frame. Temperatures are as the sensor reads them. NaN is not measured.

uint32 face_id         # from 1; not reused while the node runs, and not a track_id
float64 x              # of the point between the eyes: metres to the right for each metre ahead
float64 y              # and down
float64 width          # of the face, in the same measure
float64 width_px
float64 chin_rad       # the way from the eyes to the chin, from x toward y
bool bare              # it faces the camera, and nothing covers its nose or mouth
float64 eyes_c         # of the inner corners of the eyes, over the last second
float64 movement_mm_s  # across the view
float32[] change_c     # of each tile since the face was found; falls where a breath goes in
