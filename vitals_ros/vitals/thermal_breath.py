"""Breathing, from the skin that a breath cools on its way in and warms on its way out."""

import math

import numpy as np
from scipy import fft

from vitals_ros.dsp.series import decimate
from vitals_ros.samples import FaceTrace
from vitals_ros.vitals.breaths import RATE_HZ, Kind
from vitals_ros.vitals.feed import Feed
from vitals_ros.vitals.reading import Breathing, Reading, Source, State
from vitals_ros.vitals.respiration import APNEA_S, PRESUMED, RespirationTracker

CLEAR_WIDTH_PX = 18.0  # of a face; a nostril then fills a pixel
CLEAR_CONTRAST_K = 8.0  # of the eyes over the air; a breath is about 2 K cooler than they are
_MOST_CONTRAST_K = 25.0  # a colder background may be the sky, and not the air
_MOVING_MM_S = 30.0
_RESTLESS_MM_S = 6.0  # beyond it, a face's own features stir the tiles
_SKIN_LAG_S = 1.0
_BANDS_HZ = ((0.05, 0.2), (0.14, 0.4), (0.3, 0.75), (0.55, 1.2))
# Shares of the face's contrast with the air. Blood flow and a nodding head stay below both.
_FAINTEST = 0.009  # trough to peak
_STILL = 0.0022  # RMS
_STILL_SHARE = 0.35  # of the flow that was last seen
_NEVER_SEEN_S = 20.0  # of stillness, longer than the slowest breath


class _NoseTracker(RespirationTracker):
    def __init__(self) -> None:
        super().__init__(Kind.DISTANCE, in_mm=False)  # as a chest's distance, a nostril's warmth falls on a breath in
        self._source = Source.THERMAL
        self.contrast_k = 2 * CLEAR_CONTRAST_K

    def _faintest(self, hz: float) -> float:
        return _FAINTEST * self.contrast_k / _lag(hz)

    def _apnea_confidence(self, now_s: float, waveform: np.ndarray, present: bool) -> float:
        """One waveform cannot say: the breath may have gone to the mouth, or behind a hand."""
        return 0.0


class ThermalBreath:
    """One face's airflow."""

    def __init__(self) -> None:
        self._feed, self._tracker = Feed(), _NoseTracker()
        self._tiles_k = np.empty((0, 0))
        self._clear_since_s = self._last_clear_s = -math.inf
        self._movement_mm_s = 0.0
        self._usual_flow_k, self._breath_s = math.inf, 0.0  # of the breathing that was last seen

    def add(self, stamp_s: float, face: FaceTrace, background_c: float) -> None:
        if len(face.change_c) and np.isfinite(face.change_c).all():
            self._feed.append(stamp_s, face.change_c.astype(float))
        self._movement_mm_s = max(self._movement_mm_s, face.movement_mm_s)
        contrast_k = face.eyes_c - background_c
        if math.isfinite(contrast_k):
            self._tracker.contrast_k = min(max(contrast_k, CLEAR_CONTRAST_K), _MOST_CONTRAST_K)
        plain = face.bare and face.width_px >= CLEAR_WIDTH_PX and contrast_k >= CLEAR_CONTRAST_K
        if plain and face.movement_mm_s < _RESTLESS_MM_S:
            if stamp_s - self._last_clear_s > 2.5:  # one look may fail
                self._clear_since_s = stamp_s
            self._last_clear_s = stamp_s

    def read(self, now_s: float) -> tuple[Reading, Breathing]:
        """An apnea is never more than presumed, so a chest that moves outweighs it."""
        moving, self._movement_mm_s = self._movement_mm_s > _MOVING_MM_S, 0.0
        self._tiles_k = np.empty((0, 0))
        if moving:
            return self._tracker.disturb(now_s)
        if window := self._feed.window(now_s):
            window = window.last(now_s - self._tracker.calm_since_s)
        if window is None or window.duration_s < 2:
            return Reading(State.WARMING_UP if window else State.WEAK_SIGNAL), Breathing()
        self._tiles_k = decimate(window.stamps_s, window.values, RATE_HZ)
        reading, breathing = self._tracker.update(now_s, _waveform(self._tiles_k))
        if self.is_still(now_s, max(APNEA_S, self._breath_s) if self._breath_s else _NEVER_SEEN_S):
            self._tracker.note_apnea(now_s)
            return Reading(State.APNEA, None, PRESUMED, Source.THERMAL), Breathing()
        if reading.per_minute:
            self._breath_s = 60 / reading.per_minute
            self._usual_flow_k, _ = _flow_k(self._tiles_k[-int(30 * RATE_HZ) :])
        return reading, breathing

    def is_still(self, now_s: float, duration_s: float, slowest_hz: float = 0.0) -> bool:
        """Whether the nose and the mouth were plain to see for so long, and showed no breath."""
        count = int(duration_s * RATE_HZ)
        if now_s - self._last_clear_s > 2.5 or now_s - self._clear_since_s < duration_s or len(self._tiles_k) < count:
            return False
        flow_k, doubt_k = _flow_k(self._tiles_k[-count:], slowest_hz)
        limit_k = min(_STILL * self._tracker.contrast_k, _STILL_SHARE * self._usual_flow_k)
        return flow_k < limit_k and doubt_k < 2 * limit_k


def _lag(hz: float) -> float:
    """How many times less skin warms and cools at this rate than it would with time to spare."""
    return math.hypot(1, 2 * math.pi * hz * _SKIN_LAG_S)


def _cosine_terms(tiles_k: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Their frequencies, and each tile's terms."""
    ramp = np.linspace(-1, 1, len(tiles_k))
    terms = fft.dct(tiles_k - np.outer(ramp, ramp @ tiles_k / (ramp @ ramp)), axis=0, norm="ortho")
    return np.arange(len(terms)) * RATE_HZ / 2 / len(terms), terms


def _flow_k(tiles_k: np.ndarray, slowest_hz: float = 0.0) -> tuple[float, float]:
    """The RMS of the liveliest tile in its liveliest band, but for the skin's lag; and how much noise could hide."""
    hz, terms = _cosine_terms(tiles_k)
    noise = float(np.median(np.mean(terms[(hz > 1.3) & (hz < 2.6)] ** 2, axis=0)))
    flows, doubts = [], []
    for low_hz, high_hz in _BANDS_HZ:
        band = terms[(hz >= max(low_hz, slowest_hz)) & (hz < high_hz)]
        chance, scale = 2.5 * noise * math.sqrt(2 * len(band)), _lag(math.sqrt(low_hz * high_hz)) ** 2 / len(terms)
        flows.append(scale * max(np.sum(band**2, axis=0).max() - noise * len(band) - chance, 0))
        doubts.append(scale * chance)
    return math.sqrt(max(flows)), math.sqrt(max(doubts))


def _waveform(tiles_k: np.ndarray) -> np.ndarray:
    """The liveliest tile, with those that rise and fall with it. It is at the nostrils, the mouth, or on a mask."""
    hz, terms = _cosine_terms(tiles_k[-int(30 * RATE_HZ) :])
    terms = terms[(hz > _BANDS_HZ[0][0]) & (hz < _BANDS_HZ[-1][1])]
    shared = terms.T @ terms[:, np.sum(terms**2, axis=0).argmax()]
    weights = np.where(shared > 0.3 * shared.max(), shared / (shared.max() + 1e-30), 0)
    return tiles_k @ weights / (weights @ weights + 1e-30)
