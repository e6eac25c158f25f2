import contextlib
from datetime import date, datetime

import pytest
from hypothesis import given

from portal.eeg.errors import BadInput
from portal.eeg.patientlists import AmbiguousDate, PatientRow, read_patient_list
from tests.portal.eeg.tables.damage import damaged, seeded, workbook


@pytest.fixture
def read(tmp_path):
    def read(content, order=None):
        path = tmp_path / "patients"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return read_patient_list(path, order)

    return read


def test_a_german_list_from_excel(read):
    text = "Station 3\n\nPatienten-ID;Name;Vorname;Geb.-Datum;Geschlecht\n007;Prüf;Ä;13.02.1980;w\n"
    assert read(text.encode("cp1252")) == [
        PatientRow("007", "Ä Prüf", date(1980, 2, 13), "F", None, 4)
    ]


def test_a_missing_column_is_none_and_an_empty_cell_is_empty(read):
    assert read("code,notes\nA,\n") == [PatientRow("A", None, None, None, "", 2)]


def test_a_column_that_is_not_read_is_pointed_out(tmp_path):
    (tmp_path / "list.csv").write_text("code,ward\nA,3\n")
    warnings = []
    read_patient_list(tmp_path / "list.csv", on_warning=warnings.append)
    assert warnings == ["These columns were not read: ward."]


def test_a_code_with_a_number_sign_is_no_comment(read):
    assert [row.code for row in read("code,name\n#12,\n# 13,A\n# a remark\n")] == ["#12", "# 13"]


def test_a_list_of_codes_alone(read):
    assert [row.code for row in read("MRN\n001\nA 2\n")] == ["001", "A 2"]


def test_a_workbook_keeps_dates_and_the_zeros_of_its_format(read):
    rows = [
        ["Patient ID", "DOB", "Sex (M/F)"],
        [42, datetime(1980, 2, 1), "male"],
        ["007", None, "X"],
    ]
    assert read(workbook(rows, formats={"A2": "00000"})) == [
        PatientRow("00042", None, date(1980, 2, 1), "M", None, 2),
        PatientRow("007", None, None, "X", None, 3),
    ]


@pytest.mark.parametrize(
    "text",
    [
        "1980-02-13",
        "1980/2/13",
        "19800213",
        "13.02.1980",
        "2/13/1980",
        "13/02/80",
        "13-FEB-1980",
        "February 13th, 1980",
        "13 févr. 1980",
        "1980年2月13日",
        "1980-02-13T00:00:00Z",
        "2/13/1980 12:00:00 AM",
        "29264",
    ],
)
def test_usual_spellings_of_a_date(read, text):
    assert read(f"code;born\nA;{text}\n")[0].birth_date == date(1980, 2, 13)


def test_an_ambiguous_column_is_asked_about(read):
    text = "code,dob\nA,03/03/1970\nB,01/02/1980\nC,1990-12-31\n"
    with pytest.raises(AmbiguousDate, match="line 3") as caught:
        read(text)
    assert (caught.value.example, caught.value.dmy) == ("01/02/1980", date(1980, 2, 1))
    assert read(text, "dmy")[1].birth_date == date(1980, 2, 1)
    assert read(text, "mdy")[1].birth_date == date(1980, 1, 2)


@pytest.mark.parametrize(
    "text", ["code,dob\nA,01/02/1980\nB,12/31/1980\n", "code,DOB (mm/dd/yyyy)\nA,01/02/1980\n"]
)
def test_another_row_or_the_header_settles_the_order(read, text):
    assert read(text)[0].birth_date == date(1980, 1, 2)


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ("A,,\na,,", "line 3: code 'a' is already on line 2"),
        (",1980-01-01,", "line 2: code '' is no code"),
        ("1.23457E+11,,", "rounded by a spreadsheet"),
        ("A,31/02/1980,", "line 2: dob '31/02/1980' is not a date"),
        ("A,1980,", "line 2: dob '1980' is not a date"),
        ("A,2999-01-01,", "is in the future"),
        (
            "A,13/01/1980,\nB,01/13/1980,",
            "line 3: dob '01/13/1980' is not a date with the day first",
        ),
        ("A,,2", "line 2: sex '2' is not one of"),
    ],
)
def test_a_bad_row_is_named(read, rows, message):
    with pytest.raises(BadInput, match=message):
        read(f"code,dob,sex\n{rows}\n")


@seeded
@given(damaged([b"code,dob,sex\nA,13/02/80,F\nB,1 Feb 1980,M\nC,19800213,\nD,29264,x\n"]))
def test_a_damaged_list_gives_a_result_or_a_named_error(read, data):
    with contextlib.suppress(BadInput):
        assert all(row.code for row in read(data))
