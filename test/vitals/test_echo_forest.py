import json
import pickle
import re

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from vitals_ros.cli.main import main
from vitals_ros.radar.shape import echo_shapes
from vitals_ros.vitals.baselines.echo_forest import lungs_full
from vitals_ros.vitals.baselines.forest import DEPTH, TREES, grow, load_forest

ensemble = pytest.importorskip("sklearn.ensemble", reason="training needs the extra [forest]")
RANGE_M = np.arange(0.5, 2.5, 0.03)


def record(folder, per_minute, duration_s=40):
    """A chest whose echo widens as it fills, behind a still and stronger one."""
    time_s = np.arange(duration_s * 15) / 15
    filled = np.sin(2 * np.pi * per_minute / 60 * time_s)[:, None]
    echoes = np.exp(-(((RANGE_M - 1.6) / (0.08 + 0.005 * filled)) ** 2) + 1j * filled) + 5 * (RANGE_M < 0.7)
    echoes += np.random.default_rng(0).normal(0, 0.005, echoes.shape)
    np.savez(folder / f"{per_minute}.npz", time_s=time_s, range_m=RANGE_M, profiles=echoes, carrier_hz=7e9)
    belt = np.column_stack([time_s, 10 + 0.02 * time_s + filled[:, 0]])
    np.savetxt(folder / f"{per_minute}.csv", belt, "%.4f", ",", header="time_s,belt", comments="")
    return str(folder / f"{per_minute}.npz"), str(folder / f"{per_minute}.csv")


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("forest")
    profiles, belt = record(folder, 12)
    assert main(["train", profiles, "--reference", belt, "--out", str(folder / "forest.json")]) == 0
    return folder / "forest.json"


def test_an_echos_shape_is_its_height_spread_and_place():
    echoes = 3j * np.exp(-(((RANGE_M - 1.61) / 0.1) ** 2))
    assert echo_shapes(echoes[None, None], RANGE_M, 1.55)[0] == pytest.approx(
        [3, 0.2 * np.log(2) ** 0.5, 1.61], rel=0.01
    )


def test_the_saved_numbers_answer_as_scikit_learn_does(tmp_path):
    shapes, unseen = np.random.default_rng(0).normal(size=(2, 300, 3))
    full = shapes[:, 0] + shapes[:, 1] ** 2 > 0.8
    grow(shapes, full).save(tmp_path / "forest.json")
    theirs = ensemble.RandomForestClassifier(TREES, max_depth=DEPTH, random_state=0).fit(shapes, full)
    assert (load_forest(tmp_path / "forest.json").is_full(unseen) == theirs.predict(unseen)).all()


def test_a_forest_reads_another_rate_than_it_was_trained_on(saved, tmp_path, capsys):
    assert main(["analyze", record(tmp_path, 27)[0], "--json", "--method", "echo-forest", "--forest", str(saved)]) == 0
    seconds = [json.loads(line) for line in capsys.readouterr().out.splitlines() if line.startswith("{")]
    assert [each["rr"] for each in seconds[20:]] == pytest.approx([27] * 19, abs=0.6)
    assert {each["hr_state"] for each in seconds} == {"unknown"}


def test_training_tests_on_what_it_leaves_out(tmp_path, capsys):
    profiles, belt = record(tmp_path, 18)
    assert main(["train", profiles, "--reference", belt, "--out", str(tmp_path / "f.json"), "--until", "20"]) == 0
    assert re.search(r"from 300 frames.\nOf the 299 later frames, 9\d% are right", capsys.readouterr().out)


def test_a_belt_labels_nothing_where_it_is_silent():
    time_s = np.r_[0:20:0.1, 25:40:0.1]
    full = lungs_full(np.column_stack([time_s, np.sin(np.pi / 2 * time_s)]), np.array([-1, 9, 11, 22, 41]))
    np.testing.assert_array_equal(full, [np.nan, 1, 0, np.nan, np.nan])


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ("train {npz} --reference {csv} --out {csv}", "would be overwritten"),
        ("train {npz} --reference {csv} --out {new} --reference-offset 500", "covers only 0"),
        ("train {trace} --reference {csv} --out {new}", "range profiles"),
        ("analyze {npz} --method echo-forest", "needs --forest"),
        ("analyze {npz} --forest {saved}", "--method echo-forest"),
        ("analyze {trace} --method echo-forest --forest {saved}", "range profiles"),
        ("analyze {npz} --method echo-forest --forest {pickle}", "not a forest"),
    ],
)
def test_a_mistake_is_named_and_nothing_is_written(arguments, cause, saved, tmp_path, capsys):
    npz, csv = record(tmp_path, 12, duration_s=10)
    paths = {name: tmp_path / name for name in ("trace", "pickle", "new")}
    paths["trace"].write_text("time_s,phase_rad\n" + "".join(f"{n / 10},{n % 7}\n" for n in range(50)))
    paths["pickle"].write_bytes(pickle.dumps(load_forest(saved)))
    assert main([word.format(npz=npz, csv=csv, saved=saved, **paths) for word in arguments.split()]) != 0
    assert cause in capsys.readouterr().err
    assert not paths["new"].exists()


@given(
    st.sampled_from(["version", "features", "thresholds", "leaves"]),
    st.recursive(st.none() | st.floats() | st.text(max_size=2) | st.integers(2), st.lists, max_leaves=4),
)
def test_a_damaged_forest_is_refused(saved, key, value):
    content = {
        name: part[:1] if isinstance(part, list) else part for name, part in json.loads(saved.read_text()).items()
    }
    damaged = saved.with_name("damaged.json")
    damaged.write_text(json.dumps(content | {key: [value]}))
    with pytest.raises(ValueError, match=r"damaged|version"):
        load_forest(damaged)
