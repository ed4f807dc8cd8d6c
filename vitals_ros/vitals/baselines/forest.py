"""A random forest as plain numbers, so that a saved one is data and using it needs no scikit-learn."""

import json
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from vitals_ros.radar.shape import FEATURES

FORMAT, VERSION = "vitals_ros echo forest", 1
TREES, DEPTH = 100, 5
_SPLITS = 2**DEPTH - 1
_MAX_BYTES = 20_000_000


@dataclass(frozen=True, eq=False)
class Forest:
    """Full trees, row by row: node n leads to 2n + 1 if its feature is at most its threshold, and else to 2n + 2."""

    features: np.ndarray  # trees × splits
    thresholds: np.ndarray
    leaves: np.ndarray  # trees × (splits + 1): the share of frames that were lungs-full

    def is_full(self, shapes: np.ndarray) -> np.ndarray:
        """For each row of frames × features."""
        trees, frames = np.arange(len(self.leaves))[:, None], np.arange(len(shapes))
        values, nodes = shapes.astype(np.float32), np.zeros((len(trees), len(frames)), int)  # rounded as in training
        for _ in range(DEPTH):
            nodes = 2 * nodes + 1 + (values[frames, self.features[trees, nodes]] > self.thresholds[trees, nodes])
        return self.leaves[trees, nodes - _SPLITS].mean(axis=0) > 0.5

    def save(self, path: Path) -> None:
        arrays = {name: array.tolist() for name, array in vars(self).items()}
        path.write_text(json.dumps({"format": FORMAT, "version": VERSION, **arrays}), encoding="utf-8")


def grow(shapes: np.ndarray, full: np.ndarray) -> Forest:
    if full.all() or not full.any():
        raise ValueError("the belt shows no breath in the frames to train on")
    try:
        from sklearn.ensemble import RandomForestClassifier
    except ImportError:
        raise ValueError('training needs scikit-learn: pip install ".[forest]" in the checkout') from None
    trees = RandomForestClassifier(TREES, max_depth=DEPTH, random_state=0).fit(shapes, full).estimators_
    forest = Forest(np.zeros((TREES, _SPLITS), int), np.zeros((TREES, _SPLITS)), np.zeros((TREES, _SPLITS + 1)))
    for row, tree in enumerate(each.tree_ for each in trees):
        sources = [0]
        for node in range(_SPLITS):
            source = sources[node]
            if tree.children_left[source] < 0:  # an early leaf is on both sides of every split below it
                sources += [source, source]
            else:
                forest.features[row, node], forest.thresholds[row, node] = tree.feature[source], tree.threshold[source]
                sources += [tree.children_left[source], tree.children_right[source]]
        counts = tree.value[sources[_SPLITS:], 0]
        forest.leaves[row] = counts[:, 1] / counts.sum(axis=1)
    return forest


def load_forest(path: Path) -> Forest:
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES)
    try:
        saved = json.loads(content)
    except (ValueError, RecursionError):
        saved = None
    if not isinstance(saved, dict) or saved.get("format") != FORMAT:
        raise ValueError("it is not a forest that `vitals-ros train` wrote")
    if saved.get("version") != VERSION:
        raise ValueError(f"its version is {saved.get('version')!r}, and this release reads only {VERSION}")
    try:
        features, thresholds, leaves = (np.array(saved[name], float) for name in ("features", "thresholds", "leaves"))
        whole = features.shape == thresholds.shape == (len(leaves), _SPLITS) and leaves.shape[1:] == (_SPLITS + 1,)
    except (KeyError, TypeError, ValueError, OverflowError):
        whole = False
    if not (
        whole and np.isin(features, range(len(FEATURES))).all() and np.isfinite([thresholds.sum(), leaves.sum()]).all()
    ):
        raise ValueError("its trees are damaged; train it again")
    return Forest(features.astype(int), thresholds, leaves)
