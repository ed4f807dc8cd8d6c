import tracemalloc
from contextlib import suppress
from datetime import datetime, timedelta, timezone

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vitals_ros.recordings.columns import parse_renames
from vitals_ros.recordings.formats import open_recording
from vitals_ros.recordings.recording import RecordingError
from vitals_ros.samples import Signal

TIMES_S = np.arange(40) / 20
DEPTHS_MM = np.round(1500 + 4 * np.sin(TIMES_S), 2)
START = datetime(2026, 12, 31, 23, 59, 59, tzinfo=timezone(timedelta(hours=2)))


def table(header="time_s,depth_mm", row=lambda t, d: f"{t},{d}"):
    return "\n".join([header, *map(row, TIMES_S.tolist(), DEPTHS_MM.tolist())]) + "\n"


PLAIN = table()
GERMAN = PLAIN.replace(",", ";").replace(".", ",")


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    path = tmp_path_factory.mktemp("traces") / "trace.csv"

    def read(content, columns=""):
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        with open_recording(path, parse_renames(columns) if columns else {}) as recording:
            blocks = list(recording.blocks())
        stamps_s, values = np.concatenate([b.stamps_s for b in blocks]), np.concatenate([b.values for b in blocks])
        return blocks[0].signal, stamps_s, values, recording.flaws

    return read


SAME = {
    **{code: PLAIN.encode(code) for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32")},
    "cp1252": f"Größe – Tür\n{GERMAN}".encode("cp1252"),
    "shift-jis": f"呼吸の記録\n{PLAIN}".encode("shift_jis"),
    "legacy unit": table("time [µs],depth_mm", lambda t, d: f"{t * 1e6:.0f},{d}").encode("cp1252"),
    "crlf": PLAIN.replace("\n", "\r\n"),
    "cr": PLAIN.replace("\n", "\r"),
    "semicolons": f"sep=;\n{GERMAN}",
    "tabs": PLAIN.replace(",", "\t").replace(".", ","),
    "numpy": "# " + PLAIN.replace(",", "  "),
    "quoted commas": table(
        '"time_s","depth_mm"', lambda t, d: f"'{t}'|'{d}'".replace(".", ",").replace("|", ",")
    ).replace("'", '"'),
    "thousands": table(row=lambda t, d: f'{t},"{d:,.2f}"'),
    "thousands by dots": table("time_s;depth_mm", lambda t, d: f"{t};{d:,.2f}".translate({44: 46, 46: 44})),
    "a mark for each column": table("time_s;depth_mm", lambda t, d: f"{t};" + f"{d}".replace(".", ",")),
    "spelling": table(" Time (S) , DEPTH mm "),
    "titles": f'Ward "3\nTime,12:00\n\n,,\n{PLAIN}',
    "blank rows and a footer": PLAIN.replace("\n", "\n\n,\n") + "Total,9\n# 40 rows\n",
    "other columns": table("n,depth_mm,note,time_s,", lambda t, d: f'1,{d},"a, b\nc",{t},'),
    "epoch": table(row=lambda t, d: f"{1.8e9 + t},{d}"),
    "epoch ns": table("time_ns,depth_mm", lambda t, d: f"{1_800_000_000 * 10**9 + round(t * 1e9)},{d}"),
    "iso": table("timestamp,depth_mm", lambda t, d: f"{(START + timedelta(seconds=t)).isoformat()},{d}"),
    "dotted date": table("time;depth_mm", lambda t, d: f"04.03.2026 10:00:{t:05.2f};{d}"),
    "full width": PLAIN.translate({ord("."): 0xFF0E, ord("5"): 0xFF15}),
    "clock": table("time,depth_mm", lambda t, d: f"10:00:{t:05.2f},{d}"),
    "units": table("time_ms,depth_m", lambda t, d: f"{t * 1000:.0f},{d / 1000}"),
    "cut by a power loss": PLAIN + "2\0\0\0\0",
}


@pytest.mark.parametrize("name", SAME)
def test_a_trace_is_the_same_however_it_was_saved(read, name):
    signal, stamps_s, values, _ = read(SAME[name])
    assert signal is Signal.CHEST_DEPTH
    assert stamps_s.tolist() == TIMES_S.tolist()
    np.testing.assert_allclose(values, DEPTHS_MM[:, None], rtol=1e-12)


@pytest.mark.parametrize(
    ("header", "columns", "signal", "first"),
    [
        ("time_s,depth_mm,intensity,x,y", "", Signal.FACE, [2, 1]),
        ("time_s,depth_mm,intensity,x,y", "depth_mm=depth_mm", Signal.CHEST_DEPTH, [1]),
        ("time_s,depth_mm,IR,x,y", "intensity=ir", Signal.FACE, [2, 1]),
        ("time_s,q_1,i_1,I0,Q0", "", Signal.ECHO, [3 + 4j, 2 + 1j]),
        ("time_s,x,y,phase_deg,z", "", Signal.PHASE, [np.radians(3)]),
        ("Model,X\nTIME,CH1,CH2,CH3,CH4", "time_s=TIME,i=CH3,q=CH4", Signal.ECHO, [3 + 4j]),
        ('time_s,"chest, left",b,c,d', "depth_cm=chest, left", Signal.CHEST_DEPTH, [10]),
        ("a,a,a,a,a", "time_s=1,i=2,q=4", Signal.ECHO, [1 + 3j]),
        ("", "time_s=1,i=2,q=4", Signal.ECHO, [1 + 3j]),
    ],
)
def test_columns(read, header, columns, signal, first):
    found, stamps_s, values, _ = read(table(header, lambda t, _: f"{t},1,2,3,4"), columns)
    assert (found, len(stamps_s)) == (signal, 40)
    np.testing.assert_allclose(values[0], first)


def test_missing_cells_and_repeated_stamps_are_counted(read):
    _, stamps_s, values, flaws = read(
        "time_s,intensity,depth_mm\n0,1,\n0.1,#DIV/0!,2\n0.1,7,7\n,7,7\n0.2,3\n0.3,inf,4\n#REF!,1,1"
    )
    assert stamps_s.tolist() == [0, 0.1, 0.2, 0.3]
    np.testing.assert_equal(values, [[1, np.nan], [np.nan, 2], [3, np.nan], [np.nan, 4]])
    assert sorted(flaws.values()) == [1, 2, 2, 2]


REFUSED = {
    "is empty": "",
    "no samples": "time_s,depth_mm\n",
    "no header": "1,2\n3,4\n",
    "binary": bytes(range(256)),
    "characters long": "x" * 70_000,
    "no whole signal": table("time_s,intensity"),
    "no time_s": table("frame,depth_mm"),
    "depth_mm, depth_um": table("time_s,depth"),
    "time_s, time_sec": table("time,depth_mm"),
    "several signals": table("time_s,depth_mm,phase_rad"),
    "both depth": table("time_s,depth_mm,depth_m"),
    "no q_1": table("time_s,i_0,q_0,i_1"),
    "line 42: 'about 3' is not a number": PLAIN + "2,about 3\n",
    "line 42: '1.5' does not have the column's decimal mark": GERMAN + "2;1.5\n",
    "semicolons": PLAIN.replace(".", ","),
    "decimals or thousands": table("time_ms;depth_mm", lambda t, d: f"{t * 1000:.0f};1,500"),
    "date order": table(row=lambda t, d: f"01/02/2026 10:00:{t:05.2f},{d}"),
    "line 42: time goes back": PLAIN + "0,1\n",
    "time jumps": PLAIN + "1e9,1\n",
    "name its unit": table(row=lambda t, d: f"{t * 1000},{d}"),
    "more decimals": table(row=lambda t, d: f"{t:.0f},{d}"),
    "sorting": table(row=lambda t, d: f"{-t / 4},{d}"),
    "line 42: a quotation mark": PLAIN + '2,"1\n2.1,1\n',
}


@pytest.mark.parametrize("cause", REFUSED)
def test_what_is_wrong_or_ambiguous_is_named(read, cause):
    with pytest.raises(RecordingError, match=cause):
        read(REFUSED[cause])


@pytest.mark.parametrize("text", ["", "time_s", "time=T", "pulse=P", "time_s=A,time_ms=B"])
def test_bad_renames(text):
    with pytest.raises(ValueError, match=r"is not|twice"):
        parse_renames(text)


@settings(max_examples=200)
@given(st.lists(st.tuples(st.integers(0, 120), st.text('019.,;:-+e"\t\n #_²٣\0', max_size=5)), max_size=4))
def test_damage_gives_an_error_or_increasing_stamps(read, edits):
    text = PLAIN
    for place, insert in edits:
        text = text[:place] + insert + text[place + 1 :]
    with suppress(RecordingError):
        stamps_s = read(text)[1]
        assert stamps_s[0] == 0 and np.all(np.diff(stamps_s) > 0)


def test_memory_does_not_grow_with_length(tmp_path):
    peaks = []
    for rows in (3000, 30_000):
        (tmp_path / "long.csv").write_text("time_s,depth_mm\n" + "".join(f"{n / 20},1500\n" for n in range(rows)))
        tracemalloc.start()
        with open_recording(tmp_path / "long.csv") as recording:
            assert sum(len(block.stamps_s) for block in recording.blocks()) == rows
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.3 * peaks[0]


def test_a_real_oscilloscope_file(read, shared):
    content = (shared / "recordings/native/cw/oscilloscope.csv").read_bytes()
    _, stamps_s, values, flaws = read(content, "time_s=TIME,i=CH3,q=CH4")
    assert (len(stamps_s), stamps_s[-1], values[1, 0], flaws) == (100_000, 39.9996, 0.12 - 0.02j, {})


@settings(max_examples=20)
@given(st.integers(0, 2499), st.sampled_from(["", "{},", "nan,1", "{},n/a", "{},3", "# note"]), st.booleans())
def test_a_long_plain_file_reads_as_a_spaced_one_does_wherever_its_flaw_is(read, place, flaw, since_1970):
    rows = [f"{1.8e9 * since_1970 + n / 30:.4f},{1500 + n % 7}" for n in range(2500)]
    rows.insert(place, flaw.format(rows[place].split(",")[0]))
    plain = "\n".join(["time_s,depth_mm", *rows])
    for quick, careful in zip(read(plain), read(plain.replace(",1", ", 1")), strict=True):
        np.testing.assert_array_equal(quick, careful)


@pytest.mark.parametrize("fault", ["99,abc", "1,\0,"])
def test_a_fault_far_into_a_plain_file_names_its_line(read, fault):
    rows = [f"{n / 25},1500" for n in range(2400)]
    with pytest.raises(RecordingError, match="line 2402"):
        read("\n".join(["time_s,depth_mm", *rows, fault]))
