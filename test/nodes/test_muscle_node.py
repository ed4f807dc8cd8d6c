"""The muscle node beside the real extractor and pose weights, fed over DDS faster than life."""

import math
from itertools import takewhile

import pytest
from rclpy.parameter import Parameter
from sensor_msgs.msg import CameraInfo, Image

from vitals_ros import msg
from vitals_ros.nodes.convert.common import header_message
from vitals_ros.nodes.convert.images import image_message
from vitals_ros.nodes.muscle_motion import MuscleMotionNode
from vitals_ros.nodes.roi_extractor import RoiExtractorNode
from vitals_ros.simulation.camera import SimulatedCamera
from vitals_ros.simulation.scenario import Scenario

START_S = 1_700_000_000


def test_a_contraction_is_published_and_so_is_the_cameras_silence(observer, weights):
    person = {"posture": "supine", "distance_m": 0.9, "turn_deg": 90, "offset_m": (0.2, 0)}
    scenario = Scenario(people=[person | {"contractions": [{"limb": "left_forearm", "start_s": 11, "end_s": 13}]}])
    for kind, parameter in ((RoiExtractorNode, ("model", str(weights))), (MuscleMotionNode, ("source", "camera"))):
        overrides = [Parameter(parameter[0], value=parameter[1])]
        observer.executor.add_node(kind(namespace="/pod_m", parameter_overrides=overrides))
    seconds, poses = observer.listen("/vitals/muscle", msg.Muscle), observer.listen("/pod_m/keypoints", msg.Skeletons)
    kinds = {"depth/camera_info": CameraInfo, "depth/image": Image, "intensity/image": Image}
    info, depth, intensity = (observer.node.create_publisher(kinds[name], f"/pod_m/{name}", 10) for name in kinds)
    observer.until(lambda: all(each.get_subscription_count() == 2 for each in (info, depth, intensity)))

    for frame in takewhile(lambda frame: frame.stamp_s < 14.2, SimulatedCamera(scenario).frames()):
        header, lens, (rows, columns) = header_message(START_S + frame.stamp_s), frame.intrinsics, frame.depth_m.shape
        info.publish(
            CameraInfo(height=rows, width=columns, k=[lens.fx, 0.0, lens.cx, 0.0, lens.fy, lens.cy, 0.0, 0.0, 1.0])
        )
        depth.publish(image_message(header, frame.depth_m, "32FC1"))
        intensity.publish(image_message(header, frame.intensity, "mono16"))
        if frame.stamp_s > 0.2:  # the first may pass before the graph is whole
            observer.until(lambda header=header: poses and poses[-1].header.stamp == header.stamp)
    observer.until(lambda: seconds and seconds[-1].state == msg.Reading.SENSOR_LOST)

    (found,) = [second for second in seconds if second.contractions]
    assert found.header.stamp.sec - START_S in (12, 13)
    assert (found.pod_id, found.track_id, found.region, found.state) == ("pod_m", 1, "left_forearm", msg.Reading.OK)
    assert sum(found.displacement_mm[-15:]) / 15 == pytest.approx(0.9, abs=0.35) and math.isnan(found.tremor_hz)
    assert not seconds[-1].displacement_mm
