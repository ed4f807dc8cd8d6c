import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitals_ros.dsp.order import quantile
from vitals_ros.dsp.series import Series, bridge_gaps, decimate, resample, sample_rate_hz


def test_repeated_reversed_and_unstamped_samples_are_dropped():
    series = Series(keep_s=10)
    series.extend(np.array([0, 1, 1, 0.5, np.nan, np.inf, 2]), np.arange(7.0))
    series.append(1.5, np.array(9.0))
    stamps_s, values = series.between(-1, 5)
    assert stamps_s.tolist() == [0, 1, 2]
    assert values.tolist() == [0, 1, 6]


@given(st.lists(st.integers(1, 300), min_size=1, max_size=30))
def test_the_kept_span_survives_any_block_sizes(sizes):
    series, stamps_s = Series(keep_s=5), np.arange(sum(sizes)) / 16
    for block in np.split(stamps_s, np.cumsum(sizes)[:-1]):
        series.extend(block, 2 * block)
    kept_s, values = series.between(stamps_s[-1] - 5, np.inf)
    assert kept_s.tolist() == stamps_s[stamps_s > stamps_s[-1] - 5].tolist()
    assert values.tolist() == (2 * kept_s).tolist()


def test_old_samples_are_let_go():
    series = Series(keep_s=5)
    for count in range(5000):
        series.append(count / 10, np.zeros(2))
    assert len(series.between(-1, np.inf)[0]) < 200


@given(st.integers(0, 1000))
def test_uneven_samples_of_a_ramp_land_on_the_grid(seed):
    stamps_s = np.cumsum(np.random.default_rng(seed).uniform(0.02, 0.05, 200))
    for function, lag_s in ((resample, 0), (decimate, 1 / 16)):
        even = function(stamps_s, np.column_stack([stamps_s, -stamps_s]), 8)
        expected = stamps_s[-1] - lag_s - np.arange(len(even))[::-1] / 8
        assert even == pytest.approx(np.column_stack([expected, -expected]), abs=0.01)


def test_a_missing_value_spoils_only_its_own_step():
    values = np.ones((81, 2))
    values[45, 0] = np.nan
    assert np.argwhere(np.isnan(decimate(np.arange(81) / 10, values, 1))).tolist() == [[4, 0]]


def test_dropped_samples_do_not_lower_the_rate():
    assert sample_rate_hz(np.delete(np.arange(300) / 30, np.s_[::7])) == pytest.approx(30)


def test_short_gaps_are_bridged_and_long_ones_are_not():
    nan = np.nan
    assert bridge_gaps(np.array([9, nan, nan, nan, 1, nan, 3, nan]), 2).tolist() == [1, 2, 3, 3]
    assert bridge_gaps(np.array([1, nan, nan, nan]), 2).size == 0
    assert bridge_gaps(np.array([nan]), 2).size == 0


@given(st.lists(st.floats(-1e6, 1e6), min_size=1, max_size=30), st.floats(0, 1))
def test_a_quantile_is_numpys(values, share):
    assert quantile(np.array(values), share) == pytest.approx(np.quantile(values, share), abs=1e-6)
