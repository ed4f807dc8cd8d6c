import json
import sys
from importlib import import_module
from itertools import count, islice, repeat
from threading import Event

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitals_ros.cli.main import main
from vitals_ros.devices.thermal.lepton import Lepton, decode
from vitals_ros.devices.thermal.radiometry import celsius_of, centikelvin
from vitals_ros.graph.settings import validated
from vitals_ros.graph.thermal_settings import ThermalSettings

SCENE_C = np.linspace(15, 38, 120 * 160).reshape(120, 160)


@pytest.fixture
def wire(monkeypatch, pytestconfig):
    monkeypatch.syspath_prepend(pytestconfig.rootpath / "test" / "devices" / "stand_ins")
    return import_module("purethermal")


@pytest.fixture
def plug(wire, monkeypatch, tmp_path):
    return lambda frames, **options: wire.Board(monkeypatch, tmp_path, frames, **options)


def take(number, **settings):
    return list(islice(Lepton(ThermalSettings(source="lepton", **settings)).frames(Event()), number))


@pytest.mark.parametrize(
    ("form", "settings"),
    [
        ({}, {}),
        ({"step_k": 0.1}, {}),
        ({"telemetry": False}, {}),
        ({"telemetry": False, "step_k": 0.1}, {"kelvin_per_count": 0.1}),
    ],
)
def test_the_board_is_found_and_its_pixels_are_temperatures(wire, plug, form, settings):
    plug(repeat(wire.y16(SCENE_C, **form)))
    first, second = take(2, **settings)
    assert first.celsius == pytest.approx(SCENE_C, abs=0.51 * form.get("step_k", 0.01))
    assert second.stamp_s - first.stamp_s == pytest.approx(1 / 8.7, abs=1e-3)


def test_frames_of_a_shutter_calibration_are_left_out(wire, plug):
    plug(wire.y16(20 + at, shutter=state) for at, state in enumerate([0, 3, 1, 2, 2, 3]))
    assert [round(frame.celsius.mean()) for frame in take(3)] == [21, 22, 25]


@pytest.mark.parametrize(
    ("form", "board", "cause"),
    [
        ({"linear": False}, {}, "linear output is off"),
        ({"shutter": 2}, {}, "calibration does not finish"),
        ({"telemetry": False, "step_k": 0.1}, {}, "-243 °C; check that its output is radiometric, and kelvin_per"),
        ({}, {"formats": ["UYVY"]}, "does not offer Y16"),
    ],
)
def test_a_fault_is_named_and_the_device_is_released(wire, plug, form, board, cause):
    board = plug(repeat(wire.y16(27.0, **form)), **board)
    with pytest.raises((OSError, ValueError), match=cause):
        take(1)
    assert not board.open


def test_a_missing_busy_or_unplugged_board_is_named(plug, tmp_path):
    plug([])
    for device, cause in (("", "frames have stopped"), ("video0", "does not open"), ("video9", "there is no")):
        with pytest.raises(OSError, match=cause):
            take(1, device=device and str(tmp_path / device))
    (tmp_path / "usb/1-2/idVendor").unlink()
    with pytest.raises(OSError, match="no PureThermal board"):
        take(1)


@given(st.sampled_from([0, 9600, 38400, 39040]), st.binary(min_size=1, max_size=6))
def test_any_bytes_are_a_plausible_scene_or_are_refused(length, pattern):
    try:
        celsius = decode((pattern * length)[:length], 0.01)
    except ValueError:
        return
    assert celsius is None or -60 < np.median(celsius) < 100


def test_floats_are_kelvin_or_celsius_and_a_large_image_is_binned():
    holed = np.where(np.eye(120, 160), np.nan, SCENE_C).astype("f4")
    for pixels in (holed, holed + np.float32(273.15), centikelvin(SCENE_C)):
        assert celsius_of(pixels, 0.01)[:, 130:] == pytest.approx(SCENE_C[:, 130:], abs=0.01)
        assert np.isfinite(celsius_of(pixels, 0.01)).all()
    assert celsius_of(np.full((512, 640), 7500, "u2"), 0.04) == pytest.approx(np.full((256, 320), 26.85), abs=0.01)
    for pixels, cause in ((np.full((120, 160), np.nan), "not numbers"), (np.ones((8, 8)), "too small")):
        with pytest.raises(ValueError, match=cause):
            celsius_of(pixels, 0.01)


@pytest.mark.parametrize(("values", "cause"), [({"source": "topic"}, "must name"), ({"emitter_c": 3.5}, "near a face")])
def test_settings_that_cannot_work_are_refused(values, cause):
    with pytest.raises(ValueError, match=cause):
        validated(ThermalSettings, "thermal_camera", values)


@pytest.mark.parametrize(
    ("settings", "noise_k", "verdict", "words"),
    [
        ({}, 0.05, "warn", "±5 °C"),
        ({"emitter_c": 35}, 0.05, "ok", "160×120 at 8.7 Hz"),
        ({"emitter_c": 35, "emitter_row": 60}, 0.05, "warn", "emitter is hidden"),
        ({}, 0, "FAIL", "frozen"),
    ],
)
def test_doctor_tries_it_out(wire, plug, monkeypatch, tmp_path, capsys, settings, noise_k, verdict, words):
    monkeypatch.setitem(sys.modules, "rclpy", None)
    scene_c = np.full((120, 160), 20.0)
    scene_c[7:18, 143:154] = 37
    noise = np.random.default_rng(0).normal(0, noise_k, (7, 120, 160))
    plug(wire.y16(scene_c + noise[at % 7]) for at in count())
    (tmp_path / "pod.yaml").write_text(json.dumps({"thermal_camera": {"ros__parameters": settings}}))
    main(["doctor", "--thermal", "lepton", "--config", str(tmp_path / "pod.yaml")])
    line = capsys.readouterr().out.splitlines()[-1]
    assert line.split()[:2] == [verdict, "thermal"]
    assert words in line
