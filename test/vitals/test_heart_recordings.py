"""The heart-rate trackers on real people."""

import json

import numpy as np
import pytest

from vitals_ros.analysis import analyze
from vitals_ros.recordings.formats import open_recording
from vitals_ros.vitals.heart import HeartbeatTracker, PulseTracker
from vitals_ros.vitals.methods import METHODS


def errors(tracker, signal, rate_hz, truth, first_s):
    """For each second from `first_s` on; NaN where it declines. It is started early, to be under way by then."""
    seconds = range(first_s - 3, int(len(signal) / rate_hz) + 1)
    rates = [tracker.update(signal[: round(second * rate_hz)], rate_hz) for second in seconds]
    return [abs(rate.per_minute - truth(s)) if rate else np.nan for s, rate in zip(seconds, rates, strict=True)][3:]


def recordings(shared, prefix):
    traces = shared / "recordings" / "traces"
    for name, reference in json.loads((traces / "reference.json").read_text()).items():
        if name.startswith(prefix):
            time_s, signal = np.loadtxt(traces / name, delimiter=",", skiprows=1, usecols=(0, 1)).T
            yield signal, round(1 / np.median(np.diff(time_s))), reference


@pytest.mark.parametrize(("speed", "first_s", "right", "wrong"), [(1, 25, 0.72, 0.03), (1.9, 18, 0.55, 0.08)])
def test_radar_agrees_with_the_ecg(shared, speed, first_s, right, wrong):
    found = []
    for phase, rate_hz, reference in recordings(shared, "radar_ecg/"):

        def truth(second, reference=reference):
            beats_s = np.array(reference["beats_s"]) / speed
            return 60 / np.diff(beats_s[(beats_s >= second - 15) & (beats_s <= second)]).mean()

        found += errors(HeartbeatTracker(), phase, round(rate_hz * speed), truth, first_s)
    assert np.mean(np.array(found) < 5) >= right
    assert np.mean(np.array(found) >= 5) <= wrong


def test_a_heart_that_fades_does_not_leave_the_third_harmonic_of_breathing_in_its_place(shared):
    """This recording has no reference for the heart, which is near 75 wherever it is clear. The harmonic is at 48."""
    with open_recording(shared / "recordings" / "native" / "profiles" / "uwb_x4.npz") as recording:
        seconds = list(analyze(recording.blocks(), METHODS["default"]()))
    rates = [vitals.heart.per_minute for vitals in seconds if vitals.heart.per_minute]
    assert len(rates) > 40
    assert rates == pytest.approx([75] * len(rates), abs=6)


def test_a_face_agrees_with_the_oximeter(shared):
    found = []
    for intensity, rate_hz, reference in recordings(shared, "tof_face/"):
        found += errors(PulseTracker(), intensity / intensity.mean() - 1, rate_hz, lambda _, r=reference: r["hr"], 25)
    assert np.mean(np.array(found) < 5) >= 0.7
    assert np.mean(np.array(found) >= 5) <= 0.05
