"""Turns one limb's images, or one range bin's echoes, into a `Muscle` a second."""

import time
from dataclasses import replace
from typing import Any

from vitals_ros.graph import topics
from vitals_ros.graph.declaration import SetupError
from vitals_ros.graph.muscle_settings import CAMERA, RADAR, MuscleSettings
from vitals_ros.nodes.base import ERROR, OK, WARN, BaseNode, Health
from vitals_ros.nodes.convert.images import frame_of
from vitals_ros.nodes.convert.muscle import muscle_message, skeletons_of
from vitals_ros.nodes.convert.traces import profile_of
from vitals_ros.nodes.image_pairs import ImagePairs
from vitals_ros.samples import CameraFrame, RangeProfile
from vitals_ros.vitals.muscle.radar import RangeWatcher
from vitals_ros.vitals.reading import State
from vitals_ros.vitals.ticker import Ticker

POLL_S = 0.25
POSES_LOST_S = 5  # of frames without keypoints, which come with every frame

_ADVICE = {
    State.NO_SUBJECT: "nobody's limb is found there",
    State.WEAK_SIGNAL: "a contraction might not show; move closer, keep the limb clear of the chest, or tense it once",
}


class MuscleMotionNode(BaseNode):
    def __init__(self, **options: Any) -> None:
        super().__init__("muscle_motion", **options)
        self._settings = settings = self.declare(MuscleSettings)
        if settings.source not in (CAMERA, RADAR):
            raise SetupError(f"muscle_motion: source must be {CAMERA} or {RADAR} for it to run")
        self._region = settings.limb if settings.source == CAMERA else f"{settings.range_m:.2f} m"
        self._watcher = self._new_watcher()
        self._ticker = Ticker(time.time(), time.monotonic())
        self._samples = self.meter(settings.source)
        self._states = [State.WARMING_UP]
        self._unposed_s = 0
        self._muscle = self.publisher(topics.MUSCLE)
        if settings.source == CAMERA:
            self.subscribe(topics.KEYPOINTS, self._on_poses)
            self.take(topics.DEPTH, lambda _, frame: self._on_sample(frame), self._subscribe_to_images)
        else:
            self.take(topics.PROFILES, lambda _, profile: self._on_sample(profile), self._subscribe_to_profiles)
        self.create_timer(POLL_S, self._publish_due)

    def health(self) -> Health:
        if not self._samples.hz:
            return ERROR, f"no samples from the {self._settings.source}"
        if self._unposed_s > POSES_LOST_S:
            return ERROR, "no keypoints; see what roi_extractor says"
        state = State.OK if State.OK in self._states else self._states[0]
        if state is State.SENSOR_LOST:
            return ERROR, f"the {self._settings.source}'s samples are frozen or broken"
        return (WARN, f"{self._region}: {_ADVICE[state]}") if state in _ADVICE else (OK, f"watching {self._region}")

    def _new_watcher(self) -> Any:
        if self._settings.source == RADAR:
            return RangeWatcher(self._settings.range_m)
        from vitals_ros.vitals.muscle.camera import LimbWatcher  # with OpenCV, which a radar's pod does without

        return LimbWatcher(self._settings.limb)

    def _subscribe_to_images(self) -> None:
        pairs = ImagePairs(lambda *messages: self._on_sample(frame_of(*messages)), topics.DEPTH.depth)
        self.subscribe(topics.CAMERA_INFO, pairs.add_info)
        self.subscribe(topics.DEPTH, pairs.add_depth)
        self.subscribe(topics.INTENSITY, pairs.add_intensity)

    def _subscribe_to_profiles(self) -> None:
        self.subscribe(topics.PROFILES, lambda message: self._on_sample(profile_of(message)))

    def _on_poses(self, message: Any) -> None:
        self._watcher.add_poses(skeletons_of(message))
        self._unposed_s = 0

    def _on_sample(self, sample: CameraFrame | RangeProfile) -> None:
        self._samples.count()
        if self._ticker.hear(self._settings.source, sample.stamp_s):
            self._watcher = self._new_watcher()
        self._watcher.add(sample)
        self._publish_due()

    def _publish_due(self) -> None:
        for second in self._ticker.due(time.monotonic()):
            readings = self._watcher.read(float(second))
            self._unposed_s += self._settings.source == CAMERA
            if self._unposed_s > POSES_LOST_S:  # then an empty view proves nothing
                readings = [replace(r, state=State.SENSOR_LOST) if r.state is State.NO_SUBJECT else r for r in readings]
            self._states = [reading.state for reading in readings]
            for reading in readings:
                self._muscle.publish(muscle_message(self.pod_id, self._region, reading))
