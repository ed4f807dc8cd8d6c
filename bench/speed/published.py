"""The published design beside a pod's, on the same frames: YOLO at 640×640 on every frame, then an FFT."""

import math
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path

import cv2
import numpy as np
import onnxruntime

from bench.cache import digest
from bench.scoring import VITALS, WARM_UP_S, Mark, Tally, reading_of, table
from bench.speed import tape
from bench.speed.takes import Studio, Take, person
from bench.speed.verdicts import verdicts
from vitals_ros.analysis import analyze
from vitals_ros.samples import CameraFrame, Locator, PersonTrace, RegionTraces
from vitals_ros.vision.extractor import RegionExtractor
from vitals_ros.vision.pose import LEFT_EYE, LEFT_SHOULDER, RIGHT_EYE, RIGHT_SHOULDER, load_pose_model
from vitals_ros.vitals.baselines.spud import Spud
from vitals_ros.vitals.estimator import VitalsEstimator
from vitals_ros.vitals.methods import Estimator

# The study's easiest and hardest settings.
TAKES = (
    Take("seated", 60, {"seed": 11, "people": [person(14, 68, distance_m=1.5)]}),
    Take("floor-jacket", 60, {"seed": 12, "people": [person(24, 96, distance_m=1.5, posture="floor", jacket=True)]}),
)
SIDE_PX = 640
MIN_SCORE = 0.25
TIMED_EVERY = 45  # frames. The network's cost does not depend on the picture, and all its keypoints are kept on disk.
LEAST_RATIO = 10


class FullSizePose:
    def __init__(self, weights: Path) -> None:
        options = onnxruntime.SessionOptions()
        options.intra_op_num_threads = 1  # idle workers would spin, and be counted against it
        self._session = onnxruntime.InferenceSession(str(weights), options, providers=["CPUExecutionProvider"])

    def keypoints(self, frame: CameraFrame) -> np.ndarray | None:
        """The likeliest person's, as x + iy."""
        grey = np.sqrt(np.minimum(frame.intensity / np.percentile(frame.intensity, 99), 1)).astype(np.float32)
        scale = SIDE_PX / max(grey.shape)
        grey = cv2.resize(grey, None, fx=scale, fy=scale)
        batch = np.full((1, 3, SIDE_PX, SIDE_PX), 114 / 255, np.float32)
        batch[..., : grey.shape[0], : grey.shape[1]] = grey
        (output,) = self._session.run(None, {self._session.get_inputs()[0].name: batch})[0]
        best = output[:, output[4].argmax()]
        return (best[5::3] + 1j * best[6::3]) / scale if best[4] >= MIN_SCORE else None


def regions(frame: CameraFrame, keypoints: np.ndarray | None) -> RegionTraces:
    """Boxes of whole pixels on each lung and on a cheek, placed anew by each frame's keypoints."""
    if keypoints is None:
        return RegionTraces(frame.stamp_s)
    left, right = keypoints[[LEFT_SHOULDER, RIGHT_SHOULDER]]
    width_px, eyes_px = abs(left - right), abs(keypoints[LEFT_EYE] - keypoints[RIGHT_EYE])
    lungs = (
        _box(0.75 * near + 0.25 * far + 0.4j * width_px, 0.2 * width_px) for near, far in ((left, right), (right, left))
    )
    cheek = _box(keypoints[LEFT_EYE] + 0.6j * eyes_px, 0.3 * eyes_px)
    left_mm, right_mm, cheek_mm = (1000.0 * frame.depth_m[box].ravel().astype(float) for box in (*lungs, cheek))
    brightness = frame.intensity[cheek].ravel().astype(float)
    trace = PersonTrace(1, Locator.POSE, (0, 0, 0), left_mm, right_mm, brightness, cheek_mm, 0.0, 0.0)
    return RegionTraces(frame.stamp_s, (trace,))


def _box(centre: complex, reach_px: float) -> tuple[slice, ...]:
    return tuple(
        slice(max(0, round(at - reach_px)), max(0, round(at + reach_px) + 1)) for at in (centre.imag, centre.real)
    )


@dataclass
class Design:
    name: str
    front_s: float = 0.0  # of CPU: frames to regions
    rates_s: float = 0.0  # regions to readings
    frames: int = 0
    marks: list[Mark] = field(default_factory=list)

    @property
    def frame_ms(self) -> float:
        return 1000 * (self.front_s + self.rates_s) / self.frames

    def run(
        self,
        take: Take,
        frames: Iterable[CameraFrame],
        extract: Callable[[CameraFrame], RegionTraces],
        estimator: Estimator,
    ) -> None:
        traces = []
        for frame in frames:
            with self.timing("front_s"):
                traces.append(extract(frame))
        with self.timing("rates_s"):
            readings = list(analyze(traces, estimator))
        self.frames += len(traces)
        (truth,) = take.truth.people
        for vitals in readings:
            if (second := round(vitals.stamp_s)) >= WARM_UP_S:
                self.marks += [Mark(second, v, reading_of(vitals, v), getattr(truth, v)(second)) for v in VITALS]

    @contextmanager
    def timing(self, stage: str, weight: float = 1.0) -> Iterator[None]:
        started_s = time.process_time()
        yield
        setattr(self, stage, getattr(self, stage) + weight * (time.process_time() - started_s))

    def row(self) -> list[str]:
        scores = (Tally.of(mark for mark in self.marks if mark.vital == vital).brief() for vital in VITALS)
        stages = (f"{1000 * stage_s / self.frames:.2f}" for stage_s in (self.front_s, self.rates_s))
        return [self.name, *stages, f"{self.frame_ms:.2f}", *scores]


def keypoint_tape(studio: Studio, take: Take) -> Path:
    def write(path: Path) -> None:
        tape.write(path, map(FullSizePose(studio.weights).keypoints, studio.frames(take)))

    studio.camera_tape(take)
    return studio.file(take, f"{digest(studio.weights.read_bytes(), SIDE_PX)}-keypoints", write)


def prepare(studio: Studio) -> None:
    for take in TAKES:
        keypoint_tape(studio, take)


def measure(studio: Studio) -> str:
    cv2.setNumThreads(1)
    theirs, ours = Design("Published"), Design("This one, camera alone")
    full_size, model = FullSizePose(studio.weights), load_pose_model(studio.weights)
    full_size.keypoints(next(studio.frames(TAKES[0])))  # the first run allocates
    for take in TAKES:
        for number, frame in enumerate(studio.frames(take), 1):
            if number % TIMED_EVERY == 0:
                with theirs.timing("front_s", weight=TIMED_EVERY):
                    full_size.keypoints(frame)
        found = tape.read(keypoint_tape(studio, take))
        theirs.run(take, studio.frames(take), lambda frame, found=found: regions(frame, next(found)), Spud())
        ours.run(take, studio.frames(take), RegionExtractor(model).process, VitalsEstimator())

    header = ["Design", "Regions, ms a frame", "Rates, ms a frame", "In all", "RR", "HR"]
    ratio, (old, new) = theirs.frame_ms / ours.frame_ms, (Tally.of(each.marks).percents for each in (theirs, ours))
    score = f"{new[0]:.0f} % right and {new[1]:.0f} % wrong, against {old[0]:.0f} and {old[1]:.0f}"
    return "\n\n".join(
        [
            table(header, [theirs.row(), ours.row()]),
            verdicts(
                ("Less CPU a frame", f"{math.floor(ratio)}×", f"≥ {LEAST_RATIO}×", ratio >= LEAST_RATIO),
                ("RR and HR together", score, "more right, fewer wrong", new[0] > old[0] and new[1] < old[1]),
            ),
        ]
    )
