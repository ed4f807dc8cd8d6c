"""Four published ways from a chest's displacement to its rates."""

import numpy as np
import scipy  # which loads scipy.signal, a second's work, only when it is used
from scipy import fft, ndimage

from vitals_ros.vitals.baselines.common import fft_peak, highest, padded_count
from vitals_ros.vitals.baselines.displacement import RATE_HZ, RR_BAND, DisplacementMethod
from vitals_ros.vitals.reading import State


class FmcwPhase(DisplacementMethod):
    """Tsengwa (University of Cape Town, 2023): the highest spectral peak in each band."""

    name, window_s, finds_heart = "fmcw-phase", 50.0, True

    def rates(self, displacement: np.ndarray) -> tuple[float, float]:
        return fft_peak(displacement, RATE_HZ, RR_BAND), fft_peak(displacement, RATE_HZ, (48, 138))


class Welch(DisplacementMethod):
    """Goryachev (MIT, 2021): the peak of 30 s periodograms that overlap by 90 %. Its HR failed, so there is none."""

    name, window_s, finds_heart = "welch", 60.0, False

    def rates(self, displacement: np.ndarray) -> tuple[float, State]:
        count = min(len(displacement), int(30 * RATE_HZ))
        # Reversed, so that the samples left over are the oldest.
        hz, power = scipy.signal.welch(
            displacement[::-1], RATE_HZ, nperseg=count, noverlap=int(0.9 * count), nfft=padded_count(RATE_HZ)
        )
        return highest(60 * hz, power, RR_BAND), State.UNKNOWN


class Autocorrelation(DisplacementMethod):
    """Goryachev (MIT, 2021): the lag at which 30 s of signal best repeats."""

    name, window_s, finds_heart = "autocorrelation", 30.0, False

    def rates(self, displacement: np.ndarray) -> tuple[float | State, State]:
        likeness = scipy.signal.correlate(displacement, displacement)[len(displacement) - 1 :]
        lags, _ = scipy.signal.find_peaks(likeness)
        per_minute = 60 * RATE_HZ / lags
        if not np.any((per_minute >= RR_BAND[0]) & (per_minute <= RR_BAND[1])):
            return State.WEAK_SIGNAL, State.UNKNOWN
        return highest(per_minute, likeness[lags], RR_BAND), State.UNKNOWN


class PeakProduct(DisplacementMethod):
    """Georgia Tech's CW Doppler monitor (2019): HR is the peakiest bin above three times RR."""

    name, window_s, finds_heart = "peak-product", 1024 / RATE_HZ, True

    def rates(self, displacement: np.ndarray) -> tuple[float, float]:
        per_minute, heights = 60 * fft.rfftfreq(1024, 1 / RATE_HZ), np.abs(fft.rfft(displacement, 1024))
        rr = highest(per_minute, heights, (8, 58))
        local_range = ndimage.maximum_filter1d(heights, 3) - ndimage.minimum_filter1d(heights, 3)
        return rr, highest(per_minute, _peakiness(heights) * _peakiness(local_range), (3 * rr, 220))


def _peakiness(heights: np.ndarray) -> np.ndarray:
    """Each bin over the mean of five on either side."""
    neighbours = np.array([1.0] * 5 + [0.0] + [1.0] * 5) / 10
    return heights / (ndimage.convolve1d(heights, neighbours) + 1e-12)
