import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitals_ros.dsp.arc import arc_centres
from vitals_ros.radar.phase import echo_phase

TIME_S = np.arange(1000) / 50
BREATH = np.sin(2 * np.pi * 0.3 * TIME_S)


def noise(shape, size, seed=0):
    return size * (np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j])


@given(st.floats(0.4, 8), st.floats(0, 6.3), st.floats(0, 30), st.floats(0, 6.3))
def test_the_centre_is_found_on_short_arcs_under_any_offset(swing_rad, start_rad, offset, offset_rad):
    centre = offset * np.exp(1j * offset_rad)
    echoes = centre + np.exp(1j * (start_rad + swing_rad * BREATH)) + noise(BREATH.shape, 0.003)
    assert abs(arc_centres(echoes[:, None], np.gradient(echoes)[:, None])[0] - centre) < 0.05


@given(st.floats(0, 6.3))
def test_an_arc_too_short_to_fit_still_shows_the_breath(direction_rad):
    echoes = 20 + np.exp(1j * (direction_rad + 0.05 * BREATH)) + noise(BREATH.shape, 0.004)
    assert abs(np.corrcoef(echo_phase(echoes[:, None], 50).smooth_rad, BREATH)[0, 1]) > 0.95


@given(st.floats(0, 3), st.floats(0, 6.3))
def test_clutter_beside_a_chest_of_several_parts_does_not_shrink_the_breath(clutter, clutter_rad):
    parts = np.exp(10j * BREATH) + 0.6 * np.exp(6j * BREATH) + 0.3 * np.exp(8j * BREATH + 1j)
    echoes = clutter * np.exp(1j * clutter_rad) + parts + noise(BREATH.shape, 0.01)
    assert 7 < np.polyfit(BREATH, echo_phase(echoes[:, None], 50).smooth_rad, 1)[0] < 11


def test_phase_has_its_true_size_and_sign_and_dead_channels_do_no_harm():
    echoes = np.outer(np.exp(6j * BREATH), [1, -0.5j, 0, 0]) + np.array([3, -2j, 50, 0]) + noise((1000, 4), 0.03)
    assert echo_phase(echoes, 50).fine_rad == pytest.approx(6 * BREATH, abs=0.3)


def test_a_breath_too_fast_for_the_frame_rate_is_still_unwrapped():
    phase_rad = 16 * np.sin(2 * np.pi * 0.75 * np.arange(400) / 20)  # steps of up to 3.8 rad
    found = echo_phase(np.exp(1j * phase_rad)[:, None] + noise((400, 1), 0.01), 20)
    assert found.fine_rad == pytest.approx(phase_rad, abs=1)  # a slip is 6.3


def test_a_fade_slips_no_turn():
    echoes = np.exp(3j * BREATH)
    echoes[500:512] = 0.03 * np.exp(1j * (3 * BREATH[500] + np.arange(12) * 2 * np.pi / 11))
    assert np.abs(echo_phase(echoes[:, None], 50).smooth_rad - 3 * BREATH).max() < 2
