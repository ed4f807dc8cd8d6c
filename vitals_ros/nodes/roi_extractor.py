"""Turns depth and intensity images into each person's lung and face traces."""

from typing import Any

from sensor_msgs.msg import CameraInfo, Image
from std_msgs.msg import Header

from vitals_ros.graph import topics
from vitals_ros.graph.declaration import SetupError
from vitals_ros.graph.settings import ExtractorSettings
from vitals_ros.nodes.base import ERROR, OK, WARN, BaseNode, Health, publish_if_wanted
from vitals_ros.nodes.convert.images import frame_of, image_message
from vitals_ros.nodes.convert.traces import regions_as_sent, regions_message, skeletons_message
from vitals_ros.nodes.image_pairs import ImagePairs
from vitals_ros.samples import CameraFrame, Locator
from vitals_ros.vision.extractor import RegionExtractor
from vitals_ros.vision.pose import PoseModel, load_pose_model
from vitals_ros.vision.weights import find_weights

NO_WEIGHTS = "no pose weights, so working from depth alone; `vitals-ros model` gets them"


class RoiExtractorNode(BaseNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("roi_extractor", **options)
        settings = self.declare(ExtractorSettings)
        self._model = _pose_model(settings.model)
        if self._model is None:
            self.get_logger().warning(NO_WEIGHTS)
        self._extractor = RegionExtractor(self._model, pose_period_s=settings.pose_period_s)
        self._locators: list[Locator] = []
        self._images, self._frames = self.meter("depth_images"), self.meter("frames")

        self._regions = self.publisher(topics.REGIONS)
        self._hand_over = self.offer(topics.REGIONS)
        self._keypoints = self.publisher(topics.KEYPOINTS)
        self._overlay = self.publisher(topics.OVERLAY)
        self._pairs = ImagePairs(self._on_images, topics.DEPTH.depth)
        self.take(topics.DEPTH, self._on_frame, lambda: self._subscribe(settings.image_reliability))

    def health(self) -> Health:
        if not self._images.hz:
            return ERROR, "no depth images; see what tof_camera says"
        if not self._frames.hz:
            return ERROR, "no intensity image matches a depth image's stamp" if self._pairs.info else "no camera_info"
        if self._model is None:
            return WARN, NO_WEIGHTS
        if Locator.DEPTH in self._locators:
            return WARN, "no pose found for someone, so working from depth alone"
        return OK, f"{len(self._locators)} in view, by pose"

    def _subscribe(self, reliability: str) -> None:
        self.subscribe(topics.CAMERA_INFO, self._pairs.add_info, reliability)
        self.subscribe(topics.DEPTH, self._on_depth, reliability)
        self.subscribe(topics.INTENSITY, self._pairs.add_intensity, reliability)

    def _on_depth(self, depth: Image) -> None:
        self._images.count()
        self._pairs.add_depth(depth)

    def _on_images(self, depth: Image, intensity: Image, info: CameraInfo) -> None:
        self._extract(depth.header, frame_of(depth, intensity, info))

    def _on_frame(self, header: Header, frame: CameraFrame) -> None:
        self._images.count()
        self._extract(header, frame)

    def _extract(self, header: Header, frame: CameraFrame) -> None:
        traces = self._extractor.process(frame)
        self._frames.count()
        self._locators = [person.locator for person in traces.people]
        self._hand_over(header, regions_as_sent(header, traces))
        publish_if_wanted(self._regions, lambda: regions_message(header, traces))
        publish_if_wanted(self._keypoints, lambda: skeletons_message(header, self._extractor.skeletons()))
        publish_if_wanted(self._overlay, lambda: image_message(header, self._extractor.overlay(frame), "rgb8"))


def _pose_model(path: str) -> PoseModel | None:
    try:
        weights = find_weights(path)
        return load_pose_model(weights) if weights else None
    except (OSError, ValueError) as error:
        raise SetupError(f"roi_extractor: {error}") from None
