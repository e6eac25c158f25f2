"""Which legacy code page makes some bytes read most like language.

Statistical detectors such as charset-normalizer need sentences, while an EEG file may hold a single
word that is not ASCII. So each reading is priced here in bits, roughly how surprising its
characters and their neighbours are in clinical notes, and the cheapest wins.
"""

import re
import unicodedata
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from itertools import islice, pairwise

_WORD = re.compile(rb"[^\x00-\x2f]+(?: [\x80-\xff][^\x00-\x2f]*)*")
_MAX_WORDS = 300
_ASCII_BITS = 4.5
_UNLIKELY_BITS = 16.0
_SIGNS = "µμ°±–—‘’“”„«»…€£§×²\xa0№¿¡ºª"

# One text is in one language, which tells Czech "ř" from Danish "ø" in the same byte.
_WESTERN = (
    "äöüßé",
    "éèêàâçîïôûùëœ",
    "áéíóúñü",
    "áéíóúãõçâêôà",
    "àèéìòù",
    "åäöé",
    "åæøé",
    "áéíóúðþæöý",
)
_CENTRAL = ("ąćęłńóśźż", "áčďéěíňřšťúůýžľô", "áéíóöőúüű", "ăâîşţ", "čćđšž")
_CYRILLIC = "оеаинтсрвлкмдпуі"
_GREEK = "αοιετσνηυρπκμλςάέίόή"
_HAN = (
    "的一是不了在有人中大上下左右前后後部时時间間开開始结結終束止发發発作癫癲痫癇棘尖鋭慢徐波脑腦脳电電"
    "图圖睡眠醒覚清闭閉睁睜眼闪閃光刺激过過度换換气氣呼吸伪偽差迹肌筋心动動体患者姓名氏性别別男女出生"
    "年月日期编編号號番备備注考记記录錄録检檢検查测測试試文事件类類型通道导導联放异異常正安静额颞顶枕"
    "王李张張刘劉陈陳杨楊黄黃赵吴周林田山藤佐木村本川井太郎子伟芳明"
)
_HANGUL = (
    "이다는의에가을하고지기서한로사자리시대수정인김박최발작간질뇌파극눈감음뜸면각성환경련작종료남여"
)


def _letter_bits(common: str, char: str) -> float:
    if char.lower() in common:
        return 4.0 if char.islower() else 5.0
    if char in _SIGNS:
        return 7.0
    return 9.0 if unicodedata.category(char) in ("Ll", "Lu") else _UNLIKELY_BITS


def _alphabet_bits(common: str, alphabet: str, char: str) -> float:
    if char.lower() in alphabet and char.lower() not in common:
        return 6.0 if char.islower() else 7.0
    return _letter_bits(common, char) + (0.0 if char.lower() in common else 3.0)


def _wide_bits(codec: str, everyday: range, everyday_bits: float, char: str) -> float:
    """`everyday` is where the code page keeps its first level, the characters in daily use."""
    if char in _HAN or char in _HANGUL or char in "、。，：（）\u3000μ":
        return 6.5
    if "ぁ" <= char <= "ー":
        return 6.5 if codec == "cp932" else _UNLIKELY_BITS
    if "ｦ" <= char <= "ﾟ":  # Half-width kana, of one byte each.
        return 6.5
    if "！" <= char <= "～":
        return 8.0
    return everyday_bits if int.from_bytes(char.encode(codec, "replace")) in everyday else 19.0


@dataclass(frozen=True)
class _CodePage:
    name: str
    rarity_bits: float
    char_bits: Callable[[str], float]
    latin: bool = False

    def bits(self, data: bytes) -> float:
        text = data.decode(self.name, "replace")
        letters = sum(_ASCII_BITS if char.isascii() else self.char_bits(char) for char in text)
        pairs = sum(self._pair_bits(*pair) for pair in pairwise(text))
        # Two capitals and then a small letter is what the bytes of a wide script often spell.
        triples = zip(text, text[1:], text[2:], strict=False)
        pairs += 6 * sum(
            a.isupper() and b.isupper() and c.islower() and not (a + b + c).isascii()
            for a, b, c in triples
        )
        return self.rarity_bits + letters + pairs + 30 * text.count("\ufffd")

    def _pair_bits(self, first: str, second: str) -> float:
        if second == " " and "一" <= first <= "鿿":  # Korean has spaces, and Chinese has none.
            return 3.0
        if second in "¿¡" and first.isalpha():
            return 6.0
        if (first + second).isascii() or not (first + second).isalpha() or first in "µμ":
            return 0.0
        bits = (6.0 if first.islower() else -1.0) if second.isupper() else 0.0
        # Accented letters stand among plain ones; other scripts keep to themselves.
        if first.isascii() or second.isascii():
            return bits if self.latin else bits + 5.0
        return bits + 3.5 if self.latin else bits


def _latin(name: str, rarity_bits: float, languages: tuple[str, ...]) -> list[_CodePage]:
    return [_CodePage(name, rarity_bits, partial(_letter_bits, own), True) for own in languages]


_russian = partial(_alphabet_bits, _CYRILLIC, "бгёжзйфхцчшщъыьэюяїє")
_CODE_PAGES = (
    *_latin("cp1252", 0, _WESTERN),
    _CodePage("cp932", 2, partial(_wide_bits, "cp932", range(0x889F, 0x9873), 11.0)),
    _CodePage("cp1251", 2, _russian),
    _CodePage("gb18030", 2, partial(_wide_bits, "gb2312", range(0xB0A1, 0xD7FA), 11.0)),
    *_latin("cp1250", 3, _CENTRAL),
    _CodePage("cp950", 4, partial(_wide_bits, "cp950", range(0xA440, 0xC67F), 11.5)),
    _CodePage("cp949", 4, partial(_wide_bits, "euc_kr", range(0xB0A1, 0xC8FF), 10.2)),
    *_latin("cp850", 6, _WESTERN[:3]),
    *_latin("mac_roman", 6, _WESTERN[:3]),
    _CodePage("cp866", 7, _russian),
    _CodePage("koi8_r", 7, _russian),
    _CodePage("cp1253", 7, partial(_alphabet_bits, _GREEK, "βγδζθξφχψωύώ")),
)


def likeliest_code_page(data: bytes) -> str:
    """The name of a Python codec. Windows' Western code page wins where nothing tells."""
    words = (match[0][:200] for match in _WORD.finditer(data) if not match[0].isascii())
    sample = b"\n".join(dict.fromkeys(islice(words, _MAX_WORDS)))
    return min(_CODE_PAGES, key=lambda page: page.bits(sample)).name
