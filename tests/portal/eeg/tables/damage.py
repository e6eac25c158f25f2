"""Seeded ways to cut and mutate a file, for the property tests of the table readers."""

import io

import openpyxl
from hypothesis import HealthCheck, settings
from hypothesis import strategies as st

seeded = settings(
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=200,
    suppress_health_check=[HealthCheck.function_scoped_fixture, HealthCheck.too_slow],
)
_PIECES = [
    *(char.encode() for char in '"\t,;\n\r\0#-:/.e 9²٣'),
    *(b"1e999", b"nan", b"9" * 5000, b"\xff\xfe", b"sep=;\n", b"{U+D800}"),
]


@st.composite
def damaged(draw, samples):
    data = draw(st.sampled_from(samples))
    for _ in range(draw(st.integers(0, 4))):
        at = draw(st.integers(0, len(data)))
        piece = draw(st.sampled_from(_PIECES) | st.binary(max_size=3))
        data = data[:at] + piece + data[at + draw(st.integers(0, 3)) :]
    return data[: draw(st.none() | st.integers(0, len(data)))]


def workbook(*sheets, formats=None):
    """The bytes of an XLSX file. `formats` gives cells of the last sheet a number format."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    for cell, number_format in (formats or {}).items():
        sheet[cell].number_format = number_format
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
