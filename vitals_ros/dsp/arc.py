"""The centre about which a moving target's echo turns in the complex plane."""

import numpy as np

_ROUND = 0.3  # the points' scatter about a circle, as a share of their scatter about a line, for the circle to count
_FAR = 2.0  # a cloud this many of its own spreads from the origin is not turning about it
_CIRCLING = 0.4  # the most `_radial_share` of an echo that circles
_THIN = 0.5  # 0 for a disc, 1 for a line


def arc_centres(echoes: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """For each column of samples × columns, the static part of the echo: clutter and the receiver's DC offset.

    `steps` is where each sample moves next.

    Taubin's circle fit stays unbiased on short arcs, where the mean lies on the arc and an algebraic fit shrinks. An
    arc too short to show a curve gets a centre square to it, so that the phase follows it wherever it points. Where
    several parts of a chest interfere there is a disc and no arc: it turns about the middle of its path if it moves
    square to that, or else about the origin if that is near.
    """
    mean = echoes.mean(axis=0)
    spread = np.sqrt(np.mean(np.abs(echoes - mean) ** 2, axis=0)) + 1e-30
    points = (echoes - mean) / spread
    design = np.stack([(np.abs(points.T) ** 2 - 1) / 2, points.real.T, points.imag.T], axis=1)
    scatter, fits = np.linalg.eigh(design @ design.transpose(0, 2, 1) / len(points))
    curve, real, imaginary = fits[:, :, 0].T
    fitted = mean - spread * (real + 1j * imaginary) / np.where(np.abs(curve) < 1e-6, 1e-6, curve)

    elongation = np.mean(points**2, axis=0)
    normal = 1j * np.exp(0.5j * np.angle(elongation))
    normal *= np.where((mean * normal.conj()).real < 0, -1, 1)
    travel = np.abs(steps) ** 2 + 1e-30
    middle = (travel * (echoes + steps / 2)).sum(axis=0) / travel.sum(axis=0)
    return np.select(
        [
            scatter[:, 0] < _ROUND * (1 - np.abs(elongation)) / 2,
            _radial_share(echoes - middle, steps) < np.minimum(_CIRCLING, _radial_share(echoes, steps)),
            np.abs(mean) < _FAR * spread,
            np.abs(elongation) > _THIN,
        ],
        [fitted, middle, 0, mean - normal * np.abs(mean)],
        mean,
    )


def _radial_share(radii: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Of the movement, the share toward or away from the centre: 0 for circles of any size, and a half for noise."""
    radii = radii + steps / 2
    radial = (radii.conj() * steps).real / (np.abs(radii) + 1e-30)
    return (radial**2).sum(axis=0) / ((np.abs(steps) ** 2).sum(axis=0) + 1e-30)
