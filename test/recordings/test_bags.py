"""Bags are written and read here by `rosbags` and `mcap` too, as others' would be."""

import shutil
import struct
import tracemalloc
from contextlib import suppress

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from mcap.reader import make_reader
from mcap.writer import CompressionType, Writer
from rosbags import rosbag2
from rosbags.highlevel import AnyReader
from rosbags.typesys import Stores, get_typestore

from vitals_ros.analysis import analyze, traced
from vitals_ros.recordings.bags import cdr, is_bag, open_bag, storage
from vitals_ros.recordings.bags.frames import EIGHT_BIT_GAIN, NO_LENS
from vitals_ros.recordings.bags.mcap_file import DAMAGED
from vitals_ros.recordings.bags.roles import choose_topics
from vitals_ros.recordings.bags.writer import BagWriter
from vitals_ros.recordings.recording import RecordingError
from vitals_ros.samples import Locator, PersonTrace, RangeProfile, RegionTraces
from vitals_ros.vitals.estimator import VitalsEstimator

START_S = 1_700_000_000
STORE = get_typestore(Stores.ROS2_HUMBLE)


def profile(number, bins=8):
    echoes = np.random.default_rng(number).standard_normal((2, 2 * bins), np.float32).view(np.complex64)
    return RangeProfile(START_S + number / 8, echoes, np.arange(bins) / 4, 6e10)


def regions(stamp_s):
    tiles = np.array([0.1, np.nan, stamp_s % 1])
    return RegionTraces(stamp_s, (PersonTrace(3, Locator.POSE, (0, 0, 1.5), *[tiles] * 4, 0.1, 0.2),), (2.0,))


def write(path, numbers, metadata=None, bins=8):
    writer = BagWriter(path, {"/p/range_profile": cdr.PROFILE}, metadata or {})
    for number in numbers:
        writer.write("/p/range_profile", number, cdr.profile_bytes(profile(number, bins), "radar"))
        if number % 8 == 7:
            writer.sync()
    writer.close()
    return path


def stamps(bag):
    return [block.stamp_s for block in bag.blocks()]


def image(number, pixels, encoding):
    types = STORE.types
    header = types["std_msgs/msg/Header"](types["builtin_interfaces/msg/Time"](START_S + number, 0), "camera")
    padded = np.pad(pixels, ((0, 0), (0, 3)))
    message = types[cdr.IMAGE](header, *pixels.shape, encoding, 0, padded.strides[0], padded.ravel().view(np.uint8))
    return STORE.serialize_cdr(message, cdr.IMAGE)


def foreign(folder, plugin="SQLITE3", *, compression=None, infrared=True, count=4):
    writer = rosbag2.Writer(folder, version=8, storage_plugin=rosbag2.StoragePlugin[plugin])
    if compression:
        writer.set_compression(rosbag2.CompressionMode[compression], rosbag2.CompressionFormat.ZSTD)
    streams = {"/camera/depth/image_raw": (np.tile(np.uint16([0, 1500, 1500]), (24, 10)), "16UC1")}
    if infrared:
        streams["/camera/ir/image_raw"] = np.full((24, 30), 7, np.uint8), "mono8"
    with writer:
        connections = {topic: writer.add_connection(topic, cdr.IMAGE, typestore=STORE) for topic in streams}
        for number in range(count):
            for topic, stream in streams.items():
                writer.write(connections[topic], number, image(number, *stream))
    return folder


def test_other_readers_open_ours_from_its_own_schemas(tmp_path):
    path = write(tmp_path / "a.mcap", range(20))
    with path.open("rb") as file:
        reader = make_reader(file, validate_crcs=True)
        assert reader.get_header().profile == "ros2"
        assert next(reader.iter_metadata()).metadata == {"version": "1"}
        kinds = [(s.name, s.encoding, c.message_encoding) for s, c, _ in reader.iter_messages()]
        assert kinds == [("vitals_ros/msg/RangeProfile", "ros2msg", "cdr")] * 20
    with AnyReader([path]) as reader:
        *_, last = (reader.deserialize(data, each.msgtype) for each, _, data in reader.messages())
    assert np.array_equal(last.echoes.view(np.complex64), profile(19).echoes.ravel())


def test_the_stray_bytes_of_rclpys_serializer_are_let_pass():
    data = cdr.regions_bytes(regions(5.0), "camera")
    assert cdr.decode(data + b"\1\0\0\0", cdr.REGIONS).people[0].track_id == 3
    with pytest.raises(ValueError, match="not a whole"):
        cdr.decode(data[:-1], cdr.REGIONS)


def test_rotated_files_follow_by_number(tmp_path):
    for part in range(12):
        write(tmp_path / f"bag_{part}.mcap", range(80 * part, 80 * part + 80, 8))
    assert is_bag(tmp_path)
    assert stamps(open_bag(tmp_path)) == list(range(120))


@pytest.mark.parametrize("zeros", [0, 4096])
def test_a_cut_file_is_read_up_to_the_cut(tmp_path, zeros):
    whole, counts = write(tmp_path / "a.mcap", range(80)).read_bytes(), []
    for size in range(len(whole) // 5, len(whole) - 40, 211):
        (tmp_path / "cut").write_bytes(whole[:size] + bytes(zeros))
        bag = open_bag(tmp_path / "cut")
        read = stamps(bag)
        assert read == [number / 8 for number in range(len(read))]
        assert storage.CUT in bag.flaws
        counts.append(len(read))
    assert counts == sorted(counts)
    assert set(counts) >= set(range(24, 81, 8))


def test_a_damaged_chunk_costs_only_itself(tmp_path):
    data = bytearray(write(path := tmp_path / "a.mcap", range(80)).read_bytes())
    with path.open("rb") as file:
        data[make_reader(file).get_summary().chunk_indexes[4].chunk_start_offset + 500] ^= 1
    path.write_bytes(data)
    assert (len(stamps(bag := open_bag(path))), dict(bag.flaws)) == (72, {DAMAGED: 1})


@pytest.mark.parametrize(("plugin", "compression"), [("SQLITE3", None), ("SQLITE3", "MESSAGE"), ("MCAP", None)])
def test_a_foreign_bag_of_images_gives_frames(tmp_path, plugin, compression):
    bag = open_bag(foreign(tmp_path / "bag", plugin, compression=compression))
    frames = list(bag.blocks())
    assert [frame.stamp_s for frame in frames] == [0, 1, 2, 3]
    assert np.array_equal(frames[0].depth_m, np.tile([np.nan, 1.5, 1.5], (24, 10)), equal_nan=True)
    assert np.array_equal(frames[0].intensity, np.full((24, 30), 7 * EIGHT_BIT_GAIN))
    assert dict(bag.flaws) == {NO_LENS: 4}


def test_depth_alone_will_do(tmp_path):
    assert stamps(open_bag(foreign(tmp_path / "bag", infrared=False))) == [0, 1, 2, 3]


def test_a_cut_database_is_read_up_to_the_cut(tmp_path):
    (path,) = foreign(tmp_path / "bag", count=200).glob("*.db3")
    path.write_bytes(path.read_bytes()[: path.stat().st_size // 2])
    assert 80 < len(stamps(bag := open_bag(path))) < 100
    assert storage.CUT in bag.flaws


@pytest.mark.parametrize(
    ("depth", "infrared", "info", "others"),
    [
        ("/c/depth/image_rect_raw", "/c/infra1/image_rect_raw", "/c/depth/camera_info", "/c/infra2/image_rect_raw"),
        ("/c/depth/image_raw", "/c/left_ir/image_raw", "/c/depth/camera_info", "/c/aligned_depth_to_color/image_raw"),
        ("/depth_cam/depth/image", "/depth_cam/ir/image", "/depth_cam/depth/camera_info", "/depth_cam/color/image"),
        ("/pmd/depth_image_0", "/pmd/gray_image_0", "/pmd/camera_info", "/pmd/overlay"),
    ],
)
def test_drivers_topics_are_told_apart(depth, infrared, info, others):
    types = dict.fromkeys([others, infrared, depth], cdr.IMAGE)
    types |= dict.fromkeys(["/c/color/camera_info", info], cdr.CAMERA_INFO)
    assert choose_topics(types) == {"depth": depth, "intensity": infrared, "info": info}


def test_two_pods_in_one_bag_need_a_choice():
    types = {"/a/regions": cdr.REGIONS, "/b/regions": cdr.REGIONS}
    with pytest.raises(RecordingError, match="choose with --topics"):
        choose_topics(types)
    assert choose_topics(types, ["/b/regions"]) == {"regions": "/b/regions"}


def test_a_sensor_that_was_stored_late_is_put_back_in_order(tmp_path):
    writer = BagWriter(tmp_path / "a.mcap", {"/radar": cdr.PROFILE, "/regions": cdr.REGIONS}, {})
    for number in range(100):
        writer.write("/radar", number, cdr.profile_bytes(profile(number), ""))
        writer.write("/regions", number, cdr.regions_bytes(regions(START_S + number / 8 - 3), ""))
    writer.close()
    read = stamps(open_bag(writer.path))
    assert (len(read), read) == (200, sorted(read))


def test_what_cannot_be_read_is_named(tmp_path):
    (tmp_path / "old.bag").write_bytes(b"#ROSBAG V2.0\n")
    (tmp_path / "empty").mkdir()
    for run in ("runs/1", "runs/2"):
        (tmp_path / run).mkdir(parents=True)
        write(tmp_path / run / "a.mcap", range(9))
    causes = {
        tmp_path / "old.bag": "ROS 1 bag",
        tmp_path / "empty": "no .mcap or .db3",
        tmp_path / "runs": "holds 2 recordings",
        write(tmp_path / "new.mcap", range(9), {"version": "2"}): "version is '2'",
        foreign(tmp_path / "packed", compression="FILE"): "zstd -d",
    }
    for path, cause in causes.items():
        with pytest.raises(RecordingError, match=cause):
            open_bag(path)


def test_no_claim_of_size_is_believed(tmp_path, monkeypatch):
    (tmp_path / "a").write_bytes(storage.MCAP_MAGIC + struct.pack("<BQ", 6, 2**60))
    with pytest.raises(RecordingError, match="no messages"):
        open_bag(tmp_path / "a")
    monkeypatch.setattr(storage, "MAX_RECORD_BYTES", 2**20)
    writer = BagWriter(tmp_path / "b", {"/radar": cdr.PROFILE}, {})
    writer.write("/radar", 0, bytes(2**22))
    writer.close()
    with pytest.raises(RecordingError, match="unpacks to over"):
        list(open_bag(tmp_path / "b").blocks())


def test_memory_does_not_grow_with_length(tmp_path):
    peaks = []
    for count in (100, 800):
        path = write(tmp_path / f"{count}.mcap", range(count), bins=512)
        tracemalloc.start()
        assert sum(1 for _ in open_bag(path).blocks()) == count
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.2 * peaks[0]


@pytest.fixture(scope="module")
def seeds(tmp_path_factory):
    """With no checksums, so that damage gets as far as the messages."""
    folder = tmp_path_factory.mktemp("seeds")
    for name, options in {"flat": {"use_chunking": False}, "lz4": {"compression": CompressionType.LZ4}}.items():
        writer = Writer(str(folder / name), enable_crcs=False, **options)
        writer.start("ros2")
        radar, camera = (
            writer.register_channel(f"/{number}", "cdr", writer.register_schema(kind, "ros2msg", b""))
            for number, kind in enumerate([cdr.PROFILE, cdr.REGIONS])
        )
        for number in range(20):
            writer.add_message(radar, 0, cdr.profile_bytes(profile(number), ""), 0)
            writer.add_message(camera, 0, cdr.regions_bytes(regions(START_S + number / 8), ""), 0)
        writer.finish()
    shutil.move(next(foreign(folder / "a").glob("*.db3")), folder / "sqlite")
    shutil.move(next(foreign(folder / "b", "MCAP").glob("*.mcap")), folder / "images")
    return folder


@pytest.mark.filterwarnings("ignore::RuntimeWarning")
@pytest.mark.parametrize("seed", ["flat", "lz4", "sqlite", "images"])
@settings(max_examples=60)
@given(st.randoms(use_true_random=True), st.integers(1, 30))
def test_any_damage_gives_readings_or_a_cause(seeds, seed, chance, count):
    data = bytearray((seeds / seed).read_bytes())
    for _ in range(count):
        data[chance.randrange(16, len(data))] = chance.choice([0, 255, chance.randrange(256)])
    (seeds / "damaged").write_bytes(data)
    with suppress(ValueError):
        seconds = [each.stamp_s for each in analyze(traced(open_bag(seeds / "damaged").blocks()), VitalsEstimator())]
        assert seconds == sorted(seconds)
