import re
from datetime import datetime, timedelta

import numpy as np
import pytest

from portal.eeg.errors import BadInput, NeedsInput
from portal.eeg.readers import frames
from portal.eeg.readers.text import rows
from tests.portal.eeg.readers.files import RATE, START, VALUES, load, table

TIMES = np.arange(400) / RATE
SINCE_1970 = 1_709_629_277
CHANGES = {
    "crlf": lambda text: text.replace("\n", "\r\n"),
    "cr": lambda text: text.replace("\n", "\r"),
    "tabs": lambda text: text.replace(",", "\t"),
    "spaces": lambda text: text.replace(",", "   "),
    "decimal commas": lambda text: text.replace(",", ";").replace(".", ","),
    "quotes": lambda text: '"' + text.replace(",", '","').replace("\n", '"\n"')[:-1],
    "titles": lambda text: "Routine EEG, ward 3\n\nExported 2024\n" + text,
    "empty rows": lambda text: text.replace("\n1.00", "\n\n,,\n1.00") + ",,\n\n",
    "empty columns": lambda text: text.replace("\n", ",,\n"),
    "page breaks": lambda text: text.replace("\n1.00", "\n\f\v\n1.00"),
    "comments": lambda text: "# " + text.replace("\n1.00", "\n# 1, 2, 3\n1.00"),
    "names again": lambda text: text.replace("\n1.00", "\nTime,Fp1,Cz\n1.00"),
    "no last line end": str.rstrip,
}


@pytest.mark.parametrize("change", CHANGES)
def test_text_as_people_save_it(tmp_path, change):
    path = table(tmp_path)
    path.write_bytes(CHANGES[change](path.read_text()).encode())
    found = load(path)
    assert (found.names, found.header.channels[0].rate_hz) == (["Fp1", "Cz"], RATE)
    np.testing.assert_array_equal(found.values, VALUES)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
def test_units_in_the_names_in_any_encoding(tmp_path, encoding):
    head, row = "Time [ms],Fp1 (µV),Cz_mV\n", "{n}0,{a},{b}e-3\n"
    found = load(table(tmp_path, head, row, encoding=encoding))
    assert (found.names, found.header.duration_s, found.warnings) == (["Fp1", "Cz"], 4, "")
    np.testing.assert_allclose(found.values, VALUES, atol=1e-4)


@pytest.mark.parametrize(
    ("head", "row"),
    [
        ("Sampling rate: 100 Hz\nFp1,Cz\n", "{a},{b}\n"),
        ("Time,Fp1,Cz\ns,uV,uV\n", "{t},{a},{b}\n"),
        (",time,Fp1,Cz\n", "{n},{t},{a},{b}\n"),
        ("Time\tFp1\tCz\n", "{n}0.0000\t{a}\t{b}\n"),
        ("Sample,Clock,Fp1,Cz\n", "{n},23:59:{t:05.2f},{a},{b}\n"),
    ],
)
def test_where_the_rate_comes_from(tmp_path, head, row):
    found = load(table(tmp_path, head, row))
    assert (found.names, found.header.channels[0].rate_hz) == (["Fp1", "Cz"], RATE)
    np.testing.assert_array_equal(found.values, VALUES)


@pytest.mark.parametrize(("rate", "digits"), [(256, 3), (173.61, 6), (128, 2), (512, 3)])
def test_rounded_times_give_the_true_rate(tmp_path, rate, digits):
    found = load(table(tmp_path, row=f"{{t:.{digits}f}},{{a}},{{b}}\n", times=TIMES * RATE / rate))
    assert (found.header.channels[0].rate_hz, found.gaps) == (rate, [])


def test_times_that_lose_decimals_as_they_grow_make_no_gaps(tmp_path):
    times = 60 + np.arange(12_000) / 256
    lines = "".join(f"{t:.5g},{a}\n" for t, a in zip(times, np.tile(VALUES[0], 30), strict=True))
    (tmp_path / "rec.csv").write_text(f"t,Cz\n{lines}")
    found = load(tmp_path / "rec.csv")
    assert (found.header.channels[0].rate_hz, found.gaps) == (256, [])


def test_columns_that_are_only_numbered_have_no_names(tmp_path):
    found = load(table(tmp_path, "0,1,2\n", "{a},{b},{a}\n"), rate_hz=RATE)
    np.testing.assert_array_equal(found.values[:2], VALUES)


@pytest.mark.parametrize("block", [300, 10_000])
def test_a_jump_in_the_times_is_a_gap(tmp_path, monkeypatch, block):
    monkeypatch.setattr(frames, "BLOCK_VALUES", block)
    monkeypatch.setattr(rows, "CHUNK_CELLS", block)
    found = load(table(tmp_path, times=TIMES + 3 * (TIMES >= 2) + 0.01 * (TIMES >= 3)))
    assert found.gaps == [(2, 5), (6, 6.01)]
    np.testing.assert_array_equal(found.stored, VALUES)


def test_a_streams_dropout_is_missing_samples_at_the_right_time(tmp_path):
    times = SINCE_1970 + TIMES + 3 * (TIMES >= 2)
    found = load(table(tmp_path, "timestamps,TP9,AF7\n", times=times))
    assert (found.header.start, found.header.duration_s) == (START, 7)
    assert np.isnan(found.values[0][200:500]).all()
    np.testing.assert_array_equal(found.values[0][500:], VALUES[0, 200:])
    assert "dropouts: 3.000 s" in found.warnings


def test_a_streams_long_absence_is_a_gap(tmp_path):
    times = SINCE_1970 + TIMES + 7200 * (TIMES >= 2)
    assert load(table(tmp_path, times=times)).gaps == [(2, 7202)]


def test_dates_as_times(tmp_path):
    found = load(table(tmp_path, row="2024-03-05 09:01:{t:06.3f},{a},{b}\n", times=17 + TIMES))
    assert (found.header.start, found.header.duration_s) == (START, 4)


def test_old_openbci_with_stamps_in_bursts(tmp_path):
    head = "%OpenBCI Raw EEG Data\n%Number of channels = 2\n%Sample Rate = 100.0 Hz\n%Timestamp\n"
    times = 1000 * (SINCE_1970 + np.arange(400) // 50 / 2)
    found = load(table(tmp_path, head, "{n}, {a}, {b}, 0.0, 04:01:17.0, {t:.0f}\n", times))
    assert found.names == ["EXG Channel 0", "EXG Channel 1", "Aux Channel 0"]
    assert (found.header.start, found.warnings) == (datetime(2024, 3, 5, 4, 1, 17), "")
    np.testing.assert_array_equal(found.values[:2], VALUES)


def test_an_event_column_beside_a_cap_does_not_make_it_a_list_of_events(tmp_path):
    found = load(table(tmp_path, "Time:100Hz,Fp1,Cz,O1,Event Duration\n", "{t},{a},{b},{a},\n"))
    assert (found.names, found.header.duration_s) == (["Fp1", "Cz", "O1"], 4)


def test_marker_columns_become_events(tmp_path):
    path = table(tmp_path, "Time,Fp1,Cz,Marker,Comment\n", "{t:.2f},{a},{b},0,\n")
    lines = path.read_text().split("\n")
    lines[101] = lines[101].replace(",0,", ",7,")
    lines[201] += '"left, arm"'
    path.write_text("\n".join(lines))
    assert load(path).events == [(1, 0, "Marker 7"), (2, 0, "left, arm")]


def test_cells_without_a_number_are_missing_in_their_place(tmp_path):
    path = table(tmp_path)
    lines = path.read_text().split("\n")
    lines[11:14] = ["0.10,,1", "0.11,NaN,2", "0.12,#VALUE!,3"]
    path.write_text("\n".join(lines))
    found = load(path)
    assert np.flatnonzero(np.isnan(found.values[0])).tolist() == [10, 11, 12]
    assert "'#VALUE!' on line 14" in found.warnings and "missing: Fp1" in found.warnings


@pytest.mark.parametrize("first", ["NaN", "#DIV/0!"])
@pytest.mark.parametrize("head", ["", "Fp1\n", "Ward 3\n\nFp1\nuV\n"])
def test_a_missing_first_sample_keeps_its_place(tmp_path, head, first):
    found = load(table(tmp_path, f"{head}{first}\n", "{a}\n"), rate_hz=RATE)
    np.testing.assert_array_equal(found.values, [[np.nan, *VALUES[0]]])


def test_in_one_column_a_quoted_blank_is_a_sample_and_an_empty_row_is_none(tmp_path):
    path = table(tmp_path, "", "{a}\n")
    path.write_text(path.read_text() + '\n""\n7\n')
    np.testing.assert_array_equal(load(path, rate_hz=RATE).values, [[*VALUES[0], np.nan, 7]])


def test_a_row_of_totals_is_no_sample(tmp_path):
    path = table(tmp_path)
    path.write_text(path.read_text() + "Total,1234,5678\n")
    np.testing.assert_array_equal(load(path).values, VALUES)


def test_numbers_in_an_unknown_form_are_refused(tmp_path):
    path = table(tmp_path)
    path.write_text(re.sub(r"-([\d.]+)\n", r"(\1)\n", path.read_text()))
    with pytest.raises(BadInput, match=r"many cells are no numbers, such as '\(\d"):
        load(path)


def test_a_row_with_too_many_values_is_refused(tmp_path):
    path = table(tmp_path)
    path.write_text(path.read_text() + "4,00,1,5,2,5\n")
    with pytest.raises(BadInput, match="line 402 has 6 values, not 3"):
        load(path)


@pytest.mark.parametrize("head", ["", "value\n", "Segment 12 of set A\n"])
@pytest.mark.parametrize("row", ["{a:.0f}\n", "{a:.0f},0\r\n"])
def test_a_single_column_needs_only_its_rate(tmp_path, head, row):
    path = table(tmp_path, head, row)
    with pytest.raises(NeedsInput) as asked:
        load(path)
    assert asked.value.missing == ("rate",)
    found = load(path, rate_hz=173.61)
    assert (found.types, found.header.channels[0].rate_hz) == (["eeg"], 173.61)
    np.testing.assert_array_equal(found.values, VALUES[:1])


def test_a_count_of_samples_is_no_time(tmp_path):
    with pytest.raises(NeedsInput):
        load(table(tmp_path, row="{n},{a},{b}\n"))


def rows_of(folder, head, row):
    """`row` makes each line from its index and its two samples."""
    lines = [row(n, f"{a},{b}") for n, (a, b) in enumerate(np.tile(VALUES, 2).T)]
    (folder / "rec.csv").write_text("\n".join([head, *lines, ""]))
    return folder / "rec.csv"


@pytest.mark.parametrize(
    ("stated", "rate"),
    [
        ("1,000 Hz", 1000),
        ("1 000 Hz", 1000),
        ("2.560000e+02", 256),
        ("100,000 Hz", 100),
        ("1,024 kHz", 1024),
        ("1.000 Hz", 1),
    ],
)
def test_a_titles_rate_in_any_notation(tmp_path, stated, rate):
    found = load(table(tmp_path, f"# Sample rate = {stated}\nFp1,Cz\n", "{a},{b}\n"))
    assert found.header.channels[0].rate_hz == rate


@pytest.mark.parametrize(("unit", "per_second"), [("ms", 1e3), ("us", 1e6)])
def test_a_devices_uptime_is_no_time_since_1970(tmp_path, unit, per_second):
    times = 7e8 + TIMES * per_second
    header = load(table(tmp_path, f"Time ({unit}),Fp1,Cz\n", times=times)).header
    assert (header.duration_s, header.start) == (4, None)


@pytest.mark.parametrize("day", [1, 12, 31])
def test_dates_with_the_day_first_run_on_across_midnight(tmp_path, day):
    def row(n, samples):
        time = datetime(2024, 3, day, 23, 59, 58) + timedelta(seconds=n / RATE)
        return f"{time:%d/%m/%Y %H:%M:%S.%f},{samples}"

    found = load(rows_of(tmp_path, "Time,Fp1,Cz", row))
    assert found.header.duration_s == 8 and "backwards" not in found.warnings


@pytest.mark.parametrize("date", ["2024-03-05", "05.03.24"])
def test_a_column_of_dates_alone_is_no_clock(tmp_path, date):
    head = "Date,Time,Fp1,Cz\n"
    assert load(table(tmp_path, head, date + ",09:01:{t:05.2f},{a},{b}\n")).header.duration_s == 4
    stamped = table(tmp_path, head, date + ",{t:.2f},{a},{b}\n", SINCE_1970 + TIMES)
    assert load(stamped).header.start == START


def test_codes_count_in_a_marker_column_that_starts_empty(tmp_path):
    marks = {500: "7", 501: "7", 502: "0", 600: "blink"}
    path = rows_of(
        tmp_path, "Time,Fp1,Cz,Marker", lambda n, both: f"{n / RATE},{both},{marks.get(n, '')}"
    )
    assert load(path).events == [(5, 0, "Marker 7"), (6, 0, "blink")]


def test_an_event_in_the_first_column_keeps_its_row(tmp_path):
    marks = {500: "blink", 600: "#2"}
    path = rows_of(
        tmp_path, "Marker,Fp1,Cz,Time", lambda n, both: f"{marks.get(n, 0)},{both},{n / RATE}"
    )
    found = load(path)
    assert (found.events, found.gaps) == ([(5, 0, "blink"), (6, 0, "#2")], [])


@pytest.mark.parametrize("cell", ["#DIV/0!", "inf"])
def test_a_channel_that_starts_with_errors_is_kept(tmp_path, cell):
    path = rows_of(
        tmp_path, "Time,Fp1,Cz,O1", lambda n, both: f"{n / RATE},{both},{cell if n < 300 else n}"
    )
    np.testing.assert_array_equal(load(path).values[2], [*[np.nan] * 300, *range(300, 800)])


def test_under_names_a_first_row_of_0_1_2_is_a_sample(tmp_path):
    found = load(table(tmp_path, "Time,Fp1,Cz\n0,1,2\n", times=TIMES + 0.01))
    np.testing.assert_array_equal(found.values[0], [1, *VALUES[0]])


@pytest.mark.parametrize("stated", [RATE, 2 * RATE])
def test_a_title_that_contradicts_the_times_is_doubted(tmp_path, stated):
    found = load(table(tmp_path, f"Sample Rate = {stated} Hz\nTime,Fp1,Cz\n"))
    assert found.header.channels[0].rate_hz == stated
    assert (f"the times run at {RATE:g} Hz" in found.warnings) == (stated != RATE)
