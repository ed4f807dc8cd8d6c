"""An MCAP's summary is a short cut, and never the only way in."""

import pytest

from vitals_ros.recordings.bags import cdr, mcap_file
from vitals_ros.recordings.bags.writer import BagWriter


@pytest.mark.parametrize("damaged", [False, True])
def test_topics_come_from_the_summary_only_if_it_is_sound(tmp_path, monkeypatch, damaged):
    writer = BagWriter(tmp_path / "run.mcap", dict.fromkeys(("/used", "/unused"), cdr.PROFILE), {"pod_id": "pod_7"})
    writer.write("/used", 0, b"message")
    writer.close()
    if damaged:
        writer.path.write_bytes(b"/uzed".join(writer.path.read_bytes().rsplit(b"/used", 1)))
    else:
        monkeypatch.setattr(mcap_file, "_contents", lambda _: pytest.fail("a chunk was unpacked"))
    file = mcap_file.McapFile(writer.path)
    assert (file.types, file.metadata["pod_id"]) == ({"/used": cdr.PROFILE}, "pod_7")
