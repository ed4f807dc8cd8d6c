"""The heartbeat's phase, from a chest of several scatterers that share their cells."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitals_ros.dsp.filters import band_pass
from vitals_ros.radar.chest import chest_phase_rad

RATE_HZ = 50
TIME_S = np.arange(30 * RATE_HZ) / RATE_HZ
BREATH_RAD = 20 * np.sin(np.pi * TIME_S / 2.7) ** 4  # it rests for long at one end
BEAT_RAD = 0.1 * np.sin(2 * np.pi * 4.1 * TIME_S)


def echoes(breath_shares, seed=0, clutter=30):
    rng = np.random.default_rng(seed)
    mixing, still, noise = (rng.normal(size=(n, 20, 2)) @ [1, 1j] for n in (len(breath_shares), 1, len(TIME_S)))
    scatterers = np.exp(1j * (np.outer(BREATH_RAD, breath_shares) + BEAT_RAD[:, None]))
    return scatterers @ mixing + clutter * still + 0.01 * noise


def likeness_to_the_beat(phase_rad):
    return np.corrcoef(band_pass(phase_rad, RATE_HZ, 2, 10), BEAT_RAD)[0, 1]


@pytest.mark.parametrize("seed", range(4))
def test_the_beat_survives_scatterers_that_hide_it_in_most_cells(seed):
    cells = echoes([1, 0.8, 0.55, 0.4], seed, clutter=0)
    assert np.median([likeness_to_the_beat(np.unwrap(np.angle(cell))) for cell in cells.T]) < 0.6
    assert likeness_to_the_beat(chest_phase_rad(cells, RATE_HZ)) > 0.8


def test_clutter_is_removed_though_the_chest_rests_at_one_end():
    phase_rad = chest_phase_rad(echoes([1]), RATE_HZ)
    assert np.ptp(phase_rad - BREATH_RAD - BEAT_RAD) < 0.1 * np.ptp(BREATH_RAD)


def test_seconds_in_which_the_pod_shook_do_not_spoil_the_rest():
    cells, shaking = echoes([1, 0.8, 0.55]), (TIME_S > 10) & (TIME_S < 18)
    shaken = cells * np.exp(1j * np.random.default_rng(0).normal(size=len(TIME_S)) * shaking)[:, None]
    calm, spoiled = (np.diff(chest_phase_rad(each, RATE_HZ))[-8 * RATE_HZ :] for each in (cells, shaken))
    assert np.corrcoef(calm, spoiled)[0, 1] > 0.99


@given(st.floats(-6, 6), st.floats(0, 6.3))
def test_a_receivers_gain_and_phase_do_not_matter(exponent, angle_rad):
    cells = echoes([1, 0.6])
    changed = chest_phase_rad(cells * 10**exponent * np.exp(1j * angle_rad), RATE_HZ)
    assert changed == pytest.approx(chest_phase_rad(cells, RATE_HZ), abs=1e-3)


@pytest.mark.filterwarnings("error")
def test_frozen_echoes_do_not_move():
    assert not chest_phase_rad(np.ones((200, 6), np.complex64), RATE_HZ).any()
