import contextlib
import io
import zipfile

import pytest
from hypothesis import given
from hypothesis import strategies as st

from portal.eeg.errors import BadInput
from portal.eeg.tables import parse_number, read_table, sniff_layout, write_table
from portal.eeg.tables.cells import guard, unguard
from tests.portal.eeg.tables.damage import damaged, seeded, workbook


@pytest.fixture
def read(tmp_path):
    def read(content):
        path = tmp_path / "table"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_table(path, lambda name: name if name in ("a", "b") else None, "a and b")

    return read


@pytest.mark.parametrize(
    "content",
    [
        "a,b\n1,x y\n",
        "a\tb\r\n1\tx y",
        "```csv\na,b\n1,x y\nTotal,1\n```\n",
        "sep=;\na;b\n1;x y\n",
        'Ward 3, "March"; a list\n\na;b;;\n;;;\n 1 ;"x y";;\n\na;b\n',
        "# made by hand\na|b\n# a remark\n1|x y\n\x1a",
        'a  b\n 1  "x y"\n',
        "a,b\n1,x y\n".encode("utf-16"),
        workbook([["Notes"]], [["A title"], [], ["a", "b"], [1.0, " x y"]]),
    ],
    ids=range(9),
)
def test_tables_as_people_save_them_read_alike(read, content):
    table = read(content)
    assert table.columns == ("a", "b")
    assert [record.cells for record in table.records] == [("1", "x y")]


def test_lines_are_counted_across_titles_and_quoted_line_breaks(read):
    table = read('Title\n\na,b\n1,"x\ny"\n\n2,z\n')
    assert [(record.line, record.cells[1]) for record in table.records] == [(4, "x\ny"), (7, "z")]


def test_a_stray_quote_swallows_no_rows(read):
    assert len(read('a\tb\n1\t"x\n2\ty\n3\tz"\n').records) == 3
    with pytest.raises(BadInput, match="line 2: a quote is never closed"):
        read('a,b\n1,"x\n2,y\n')


def test_a_row_that_a_comma_has_shifted_is_refused(read):
    with pytest.raises(BadInput, match="line 2: 3 cells under 2 column names"):
        read("a,b\n1,5,x\n")


def test_cells_without_a_column_name_are_pointed_out(read):
    (warning,) = read('"a"\t"b"\n"1"\t5\t"x"\n"2"\t6\t"y"\n').warnings  # R's row names.
    assert warning.startswith("Line 2 has 3 cells under 2 column names")


def test_a_row_that_starts_with_a_number_sign_may_have_quotes(read):
    table = read('a,b\n#12,"Doe, Jane"\n# a 5" disk, they said\n')
    assert [record.cells for record in table.records] == [("#12", "Doe, Jane")]


def test_a_table_without_the_columns_is_refused(read):
    with pytest.raises(BadInput, match="no header row with a and b; it begins with 'c,d'"):
        read("c,d\n1,2\n")


def test_a_workbook_that_unpacks_to_too_much_is_refused(read):
    file = io.BytesIO(workbook([["a", "b"]]))
    with zipfile.ZipFile(file, "a", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/padding.xml", bytes(51_000_000))
    with pytest.raises(BadInput, match="over the limit"):
        read(file.getvalue())


def test_a_workbook_of_far_flung_cells_is_refused(read):
    with pytest.raises(BadInput, match="over 2,000,000 cells"):
        read(workbook([["a", "b"], *[{"XFD": 1}] * 200]))


@pytest.mark.parametrize(
    ("cell", "comma", "value"),
    [
        ("-1.5e3", False, -1500),
        ("1,5", False, 1.5),
        ("−0,250", False, -0.25),
        ("1,234", False, 1234),
        ("1,234", True, 1.234),
        ("1.234", True, 1234),
        ("1.234,5", False, 1234.5),
        ("1,234.5", True, 1234.5),
        ("1\u202f234,5", True, 1234.5),
        ("1'234.5", False, 1234.5),
        *((cell, False, None) for cell in ("", "nan", "inf", "1e999", "1_0", "1,2,3", "1.2.3")),
    ],
)
def test_numbers_in_any_locale(cell, comma, value):
    assert parse_number(cell, comma) == value


@pytest.mark.parametrize(
    ("text", "delimiter", "comma", "width", "first_row"),
    [
        ("Fp1,Fp2\n1.5,2\n3,4\n", ",", False, 2, 1),
        ("sep=;\nEEG 2024, ward 3\n\nFp1;Fp2\n1,5;2,5\n3,5;-4,5\n", ";", True, 2, 4),
        ("%Rate = 250 Hz\n0, 1.5, 12:00:01\n1, 2.5, 12:00:02\n", ",", False, 3, 1),
        ("  1,5   2,5\n -3,5   4,5\n", " ", True, 2, 0),
        ("100 200 300\n101 201 301\n", " ", False, 3, 0),
        ("12\n-22\n35\n", "\t", False, 1, 0),
        ("12,5\n-22,25\n35,0\n", ";", True, 1, 0),
        ("12,5\n22,-25\n35,0\n", ",", False, 2, 0),
        ("Fp1,Fp2\n12,5\n-22,25\n", ",", False, 2, 1),
    ],
)
def test_the_layout_of_a_table_of_numbers(text, delimiter, comma, width, first_row):
    layout = sniff_layout(text.splitlines())
    found = (layout.delimiter, layout.decimal_comma, layout.width, layout.first_row)
    assert found == (delimiter, comma, width, first_row)


def test_prose_has_no_layout():
    assert sniff_layout(["Dear colleague,", "here are 2 files from the ward."]) is None


@pytest.mark.parametrize("text", ["=1+1", "+1", "-A1", "@SUM(A1)", " =1", "\t=1", '"=1'])
def test_a_formula_is_written_as_text(text):
    assert write_table(["a"], [[text]], ",").splitlines()[1].lstrip('"').startswith("'")


def test_a_formula_after_another_separator_is_text_too_but_a_number_stays_one():
    assert write_table(["a", "b"], [["x;=1", -1.5]], ",") == "a,b\nx;'=1,-1.5\n"


@seeded
@given(st.text("'=+-@ ,;\"a\t"))
def test_guarded_text_comes_back(text):
    assert unguard(guard(text)) == text


@seeded
@given(damaged([b'T\na;b\n1,5;"x\ny"\n2;3\n', b"a,b\n1,2\n-3,04\n", workbook([["a", "b"], [1]])]))
def test_a_damaged_table_gives_a_result_or_a_named_error(read, data):
    sniff_layout(data.decode("latin-1").split("\n"))
    with contextlib.suppress(BadInput):
        table = read(data)
        assert all(len(record.cells) == len(table.columns) for record in table.records)


def test_a_last_row_that_is_taken_for_totals_is_named(read):
    assert read("a,b\nLee,1\nSum,2\n").warnings == ("Line 3 was left out as a row of totals.",)
