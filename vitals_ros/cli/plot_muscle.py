"""The row that muscle motion adds to a plot."""

import numpy as np
from matplotlib.axes import Axes

from vitals_ros.cli.muscle import MuscleReport
from vitals_ros.vitals.reading import State

_COLOUR, _EMG_COLOUR = "#009e73", "#cc79a7"


def draw_muscle(axes: Axes, beside: Axes, report: MuscleReport) -> None:
    """Beside the displacement goes the EMG's fit, or without one the tremor."""
    history = report.longest()
    times_s, displacement_mm = history.displacement()
    after_gaps = np.flatnonzero(np.diff(times_s) > 0.5) + 1
    sure = np.isin(np.ceil(times_s - 1e-6), [second.stamp_s for second in history.seconds if second.state is State.OK])
    for shown_mm, colour in ((displacement_mm, "#bbbbbb"), (np.where(sure, displacement_mm, np.nan), _COLOUR)):
        axes.plot(*(np.insert(each, after_gaps, np.nan) for each in (times_s, shown_mm)), color=colour, linewidth=0.7)
    found_s = [second.stamp_s for second in history.seconds if second.contractions]
    axes.plot(found_s, [0.95] * len(found_s), "v", color="#333333", transform=axes.get_xaxis_transform())
    axes.set_ylabel("muscle (mm)\n(grey: unsure)\n(▼ contraction)")
    if fit := report.fit:
        right, levels = axes.twinx(), np.linspace(0, fit.emg.max(), 100)
        right.fill_between(fit.times_s, fit.emg, color=_EMG_COLOUR, alpha=0.25, lw=0)
        right.set(ylim=(0, None), ylabel="EMG (shaded)")
        beside.plot(fit.emg, fit.phase, ".", color=_EMG_COLOUR, markersize=1.5, rasterized=True)
        beside.plot(levels, fit.curve(levels), color="#333333")
        beside.set(xlabel=f"EMG (A {fit.a:.2f}, B {fit.b:.2f}, R² {fit.r_squared:.2f})", ylabel="normalised phase")
    else:
        tremors = [
            (second.stamp_s, second.tremor.hz) for second in history.seconds if second.tremor and second.tremor.hz
        ]
        beside.plot(*np.reshape(tremors, (-1, 2)).T, ".", color=_COLOUR)
        beside.set(xlim=(0, history.seconds[-1].stamp_s + 0.5), ylim=(0, 15), xlabel="seconds", ylabel="tremor (Hz)")
