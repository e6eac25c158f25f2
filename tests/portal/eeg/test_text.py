import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from portal.eeg.text import Encoding, decode, detect_encoding, file_encoding, open_text, read_head

PHRASES = {
    "cp1252": "Augen geöffnet|µV|Müller|yeux fermés|é|Größe|37 °C|crise épileptique|niño|Søren"
    "|ÜBEL|José Muñoz|à gauche|convulsão|5 µV – 10 µV|Übelkeit|patient’s arm|Fp1 [µV]"
    "|Åsa|été|François",
    "cp932": "発作|開眼|閉眼|てんかん|過呼吸|光刺激|棘波|スパイク|山田太郎|μV|体動あり|HV開始|ｽﾊﾟｲｸ",
    "gb18030": "发作|癫痫|棘波|睁眼|闭眼|中文测试八个字|过度换气|张伟|闪光刺激|病人咳嗽|翻身",
    "cp1251": "Приступ|спайк|глаза открыты|Иванов|сон|мкВ|ЭЭГ|ФОТОСТИМУЛЯЦИЯ|Гипервентиляция|фон",
    "cp1250": "Łukasz Wałęsa|pacjent zasnął|Dvořák|oči otevřené",
    "cp950": "癲癇發作|閉眼",
    "cp949": "발작|눈 감음",
    "koi8_r": "глаза открыты",
    "cp866": "глаза открыты",
    "cp850": "Augen geöffnet für Müller",
    "mac_roman": "Augen geöffnet für Müller",
    "cp1253": "επιληπτική κρίση",
}
UNICODE = ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"]


@pytest.mark.parametrize(
    ("codec", "text"),
    [(codec, text) for codec, all_ in PHRASES.items() for text in all_.split("|")],
)
def test_a_short_string_in_a_code_page_comes_out_right(codec, text):
    assert decode(text.encode(codec)) == text


@pytest.mark.parametrize("codec", UNICODE)
@pytest.mark.parametrize("end", ["\n", "\r\n", "\r"])
def test_every_unicode_form_and_line_end_gives_the_same_text(tmp_path, codec, end):
    text = "onset,label\n1.5,発作 µV\n"
    path = tmp_path / "a.csv"
    path.write_bytes(text.replace("\n", end).encode(codec))
    with open_text(path) as file:
        assert file.read() == decode(path.read_bytes()) == read_head(path) == text
    assert file_encoding(path).warnings == ()


def test_a_guess_is_named():
    encoding = detect_encoding("発作".encode("cp932"))
    assert encoding == Encoding("cp932", guessed=True)
    assert "cp932" in encoding.warnings[0]


def test_an_accent_on_the_last_line_of_a_big_file_counts(tmp_path):
    path = tmp_path / "big.csv"
    path.write_bytes(b"1,2\n" * 600_000 + "3,geöffnet\n".encode("cp1252"))
    with open_text(path) as file:
        assert file.read().endswith("3,geöffnet\n")


def test_padding_with_zeros_is_not_utf16():
    assert decode(b"Fp1\0\0\0\0\0") == "Fp1\0\0\0\0\0"


def test_a_western_byte_in_utf8_text_is_read_as_such():
    assert decode("äöü 発作 ".encode() + "é".encode("cp1252") + b"!") == "äöü 発作 é!"


def test_a_cut_character_does_not_spoil_the_rest():
    assert decode("中文测试八个字".encode()[:-1]).startswith("中文测试八个")


@pytest.mark.parametrize("codec", ["utf-8", "utf-16", "utf-16-le", "utf-16-be", "cp932"])
@pytest.mark.parametrize("size", range(40, 46))
def test_the_head_of_a_file_ends_with_a_whole_line(tmp_path, codec, size):
    path = tmp_path / "a.txt"
    path.write_bytes(("1,発作\n" * 50).encode(codec))
    assert set(read_head(path, size).splitlines(keepends=True)) == {"1,発作\n"}


@settings(derandomize=True, database=None, deadline=None)
@given(st.binary())
def test_any_bytes_decode(data):
    assert "\r" not in decode(data)
