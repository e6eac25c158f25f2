"""A list of patients from CSV or XLSX."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import date
from pathlib import Path

from portal.eeg.dates import DateOrder, readings
from portal.eeg.errors import BadInput
from portal.eeg.tables import Record, Table, read_table, simplify

# Where a list has several columns for one field, the name that comes first here wins.
_NAMES = {
    "code": "code, patient code, patient id, participant id, subject id, mrn,"
    " medical record number, patient number, patient no,"
    " patient nr, hospital number, pat id, pid, patienten id,"
    " patientennummer, ipp, codigo, codice, код, 患者id, 患者番号, 编号, id, patient, participant,"
    " subject",
    "name": "name, patient name, full name, nom, nombre, nome, naam, фио, 氏名, 姓名",
    "given": "first name, given name, given names, forename, vorname, prenom, имя",
    "family": "last name, family name, surname, nachname, apellido, apellidos, cognome, фамилия",
    "birth_date": "birth date, date of birth, dob, birthday, born, birth, geburtsdatum, geb datum,"
    " date de naissance, fecha de nacimiento, data di nascita, geboortedatum, дата рождения,"
    " 生年月日, 出生日期",
    "sex": "sex, gender, geschlecht, sexe, sexo, sesso, geslacht, пол, 性別, 性别",
    "notes": "notes, note, comment, comments, remarks, remark, bemerkung, bemerkungen, notizen,"
    " commentaire, notas, примечание, 備考, 备注",
}
_FIELDS = {
    name.replace(" ", ""): (field, rank)
    for field, names in _NAMES.items()
    for rank, name in enumerate(names.split(","))
}
_SEXES = {
    word: sex
    for sex, words in {
        "F": "f female woman girl w weiblich femme feminin femenino mujer femmina v ж жен 女 女性",
        "M": "m male man boy mannlich homme masculin masculino hombre maschio м муж 男 男性",
        "X": "x o other d divers diverse nonbinary intersex",
        "": "u unknown unbekannt na",
    }.items()
    for word in words.split()
}
_EMPTY = ("", "n/a", "#n/a", "-")
_NO_DATE = (*_EMPTY, "na", "null", "unknown", "?")


@dataclass(frozen=True)
class PatientRow:
    """One patient. A field is None where the file has no such column, so it changes nothing.

    `birth_date` is None for an empty cell too. `sex` is "F", "M", "X" or "".
    """

    code: str
    name: str | None = None
    birth_date: date | None = None
    sex: str | None = None
    notes: str | None = None
    line: int = 0


class AmbiguousDate(BadInput):
    """No date in the list tells day from month. `example` means `dmy` or `mdy`."""

    def __init__(self, message: str, example: str, dmy: date, mdy: date) -> None:
        super().__init__(message)
        self.example, self.dmy, self.mdy = example, dmy, mdy


def read_patient_list(
    path: Path, date_order: DateOrder | None = None, on_warning: Callable[[str], None] | None = None
) -> list[PatientRow]:
    """The patients in the file's order. Codes are text, and keep their leading zeros.

    `on_warning` hears of a guessed encoding, and of columns and sheets that were not read.
    """
    if date_order not in (None, "dmy", "mdy"):
        raise BadInput(f"{path.name}: the date order must be dmy or mdy, not {date_order!r}")
    expected = "a column for the patient's code, such as code, patient_id or MRN"
    table = read_table(path, lambda name: _field(name)[0], expected)
    ranked = sorted(enumerate(map(_field, table.columns)), key=lambda c: (-c[1][1], -c[0]))
    columns = {field: index for index, (field, _) in ranked if field}
    if "code" not in columns:
        raise BadInput(f"{path.name}: needs {expected}; it has {', '.join(table.columns)[:200]}")
    if on_warning:
        for warning in table.warnings:
            on_warning(warning)
        if unread := [n for i, n in enumerate(table.columns) if n and i not in columns.values()]:
            on_warning(f"These columns were not read: {', '.join(unread)}.")
    codes = _codes(table, columns["code"])
    births = (
        _birth_dates(table, columns["birth_date"], date_order) if "birth_date" in columns else {}
    )
    return [
        PatientRow(
            code=code,
            name=_name(record, columns),
            birth_date=births.get(record.line),
            sex=_sex(table, record, columns["sex"]) if "sex" in columns else None,
            notes=_text(record, columns["notes"]) if "notes" in columns else None,
            line=record.line,
        )
        for code, record in zip(codes, table.records, strict=True)
    ]


def _field(column: str) -> tuple[str | None, int]:
    """A hint in brackets, as in "Sex (M/F)", is no part of the name."""
    return _FIELDS.get(simplify(re.split(r"[(\[]", column)[0]).replace(" ", ""), (None, 0))


def _text(record: Record, column: int) -> str:
    return "" if record.cells[column].lower() in _EMPTY else record.cells[column]


def _codes(table: Table, column: int) -> list[str]:
    lines: dict[str, int] = {}
    codes = []
    for record in table.records:
        code = _text(record, column)
        # ="007" is how exports keep a spreadsheet from dropping the zeros.
        code = re.sub(r'^="(.*)"$', r"\1", code)
        if simplify(table.columns[column]) == "participant id":
            code = code.removeprefix("sub-")
        if not code or not code.isprintable():
            raise table.error(record, column, "is no code: every patient needs one, on one line")
        if re.fullmatch(r"\d[.,]\d+E\+\d\d", code):
            raise table.error(record, column, "was rounded by a spreadsheet: format it as text")
        if (first := lines.setdefault(code.casefold(), record.line)) != record.line:
            raise table.error(record, column, f"is already on line {first}")
        codes.append(code)
    return codes


def _name(record: Record, columns: dict[str, int]) -> str | None:
    # Beside a given name alone, "Name" and "Nom" are the family name.
    split = "name" not in columns or ("given" in columns) != ("family" in columns)
    fields = ("given", "name", "family") if split else ("name",)
    parts = [_text(record, columns[field]) for field in fields if field in columns]
    return " ".join(" ".join(parts).split()) if parts else None


def _sex(table: Table, record: Record, column: int) -> str:
    word = simplify(record.cells[column]).replace(" ", "")
    if word and word not in _SEXES:
        raise table.error(record, column, "is not one of F, M, X, female, male, other or unknown")
    return _SEXES.get(word, "")


def _birth_dates(table: Table, column: int, order: DateOrder | None) -> dict[int, date]:
    """By line. One order of day and month holds for the whole column."""
    dated = [(r, readings(r.cells[column])) for r in table.records if _has_date(r, column)]
    for record, options in dated:
        if not options:
            raise table.error(record, column, "is not a date of birth: write it as YYYY-MM-DD")
    proofs = (next(iter(options)) for _, options in dated if len(options) == 1)
    order = order or _stated_order(table.columns[column]) or next(proofs, None)
    births = {}
    for record, options in dated:
        if order is None and options["dmy"] != options["mdy"]:
            dmy, mdy = options["dmy"], options["mdy"]
            cause = f"may be {dmy:%d %B %Y} or {mdy:%d %B %Y}: say whether day or month comes first"
            message = str(table.error(record, column, cause))
            raise AmbiguousDate(message, record.cells[column], dmy, mdy)
        if (order or "dmy") not in options:
            first = "day" if order == "dmy" else "month"
            raise table.error(record, column, f"is not a date with the {first} first, as the rest")
        births[record.line] = options[order or "dmy"]
        if births[record.line] > date.today():
            raise table.error(record, column, "is in the future")
    return births


def _has_date(record: Record, column: int) -> bool:
    return record.cells[column].lower() not in _NO_DATE


def _stated_order(column: str) -> DateOrder | None:
    """As in "Born (DD/MM/YYYY)"."""
    if re.search(r"(dd|tt|jj)\Wmm\W[yja]", column, re.IGNORECASE):
        return "dmy"
    return "mdy" if re.search(r"mm\Wdd\Wy", column, re.IGNORECASE) else None
