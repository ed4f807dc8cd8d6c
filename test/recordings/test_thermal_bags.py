import json

from vitals_ros.cli.main import main


def test_a_simulated_thermal_recording_is_analyzed(tmp_path, capsys):
    bag, table = str(tmp_path / "fever.mcap"), tmp_path / "out.csv"
    assert main(["simulate", "fever", bag, "--sensors", "thermal", "--duration", "18"]) == 0
    assert main(["analyze", bag, "--json", "--csv", str(table)]) == 0
    last = json.loads(capsys.readouterr().out.splitlines()[-1])
    assert abs(last["rr"] - 24) < 3
    assert abs(last["face_c"] - 38.2) < last["face_uncertainty_c"] < 1
    assert (last["fever"], last["airflow"], last["hr_state"]) == ("fail", "present", "unknown")
    assert table.read_text().endswith(",fail,present\n")
