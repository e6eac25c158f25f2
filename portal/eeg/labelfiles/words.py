"""What kind of event a word in somebody's label file most likely means."""

import re
from functools import lru_cache

from portal.eeg.kinds import KINDS
from portal.eeg.tables import simplify

# A wrong guess becomes a training label, while a missing one costs a click in the preview. So a
# denial, a doubt, a test, a button or the end of an event gives no guess.
_NO_EVENT = re.compile(
    r"\b(no|not|non\w*|\w+n t|w o|without|free|never|neg|negative|false|fp"
    r"|reject\w*|exclu\w+|ruled?|r o"
    r"|denie[sd]|absence of|absent|kein\w*|nicht|ohne|pas|sans|sin|senza|geen|sem|нет|не|без"
    r"|possibl[ey]|poss|maybe|suspect\w*|suspicious|query|questionable|doubtful|unlikely|verdacht"
    r"|test\w*|button|pushbutton|btn|alarm|detector|detection|calibration|history|hx|risk"
    r"|medication|meds?|precautions?|mimic|like|pseudo\w*|psychogen\w*|pnes|functional"
    r"|pre|preictal|post|postictal|before|after|end|ends|ended|ende|fin|fine|stops?|stopped"
    r"|off|offset|over|конец|wicket|small sharp|benign|vertex)\b"
    r"|なし|無し|疑|終了|后|後|无|無|非|未|结束|結束|测试|テスト|ボタン|按钮|없음|종료"
)
_HARMLESS = re.compile(r"\d+|\bnon ?(convulsive|motor)|like(?= art)")
_STAGE = re.compile(r"(?:sleep )?(?:stage )?(?:sleep )?(w|wake|awake|r|rem|(?:n|s|nrem)? ?[1-4])")
_STAGES = {"w": "W", "a": "W", "r": "R", "1": "N1", "2": "N2", "3": "N3", "4": "N3"}
# An artifact comes first, so that a "spike-like artifact" or an "ECG spike" is one.
_ARTIFACT = re.compile(
    r"\b(art[ie]fa[ck]t\w*|artf|eyem|chew\w*|shiv|musc|muscle|elpp|elec|blinks?|eye movements?"
    r"|electrode pop|(ecg|ekg|emg) spikes?|артефакт\w*)\b|^bad\b(?! (acq skip|missing))"
    r"|アーチファクト|伪差|伪迹"
)
_PATTERNS = {
    "seizure": r"\b(seizures?|seiz|sz|szs|(fn|gn|sp|cp|ab|tn|cn|tc|at|my)sz|(?<!inter )ictal|gtcs?"
    r"|status epilepticus|anfall|anfalle|crises?|crisis?|aanval|приступ\w*)\b"
    r"|(発作|发作|發作)(?![間间])|발작",
    "spike": r"\b((poly)?spikes?|spk|spsw|sharps?$|sharp (and )?(slow )?waves?"
    r"|ieds?|epileptiform|gped|pled"
    r"|interictal discharges?|xlspike|spitzen?|pointes?|puntas?|спаик\w*)\b|棘波|尖波|鋭波|극파",
    "hypopnea": r"\bhypopn(ea|oea|oe|ee)s?\b",
    "apnea": r"\bapn(ea|oea|oe|ee)s?\b",
}
_NAMES = {name.casefold(): name for name in KINDS}


@lru_cache(maxsize=4096)
def guess_kind(word: str) -> str | None:
    """A name in KINDS, or None where the word is unknown, doubtful or denies the event."""
    if exact := _NAMES.get(word.strip().casefold()):
        return exact
    text = simplify(word[:200])
    if stage := _STAGE.fullmatch(text):
        # A bare number or letter is more often a trigger code or a response than a sleep stage.
        bare = len(text) == 1 or re.fullmatch(r"s ?\d", text)
        key = stage[1][-1] if stage[1][-1].isdigit() else stage[1][0]
        return None if bare and text != "w" else f"sleep_{_STAGES[key]}"
    if re.match(r"sz_(foc|gen|uo)", word.casefold()):  # SzCORE's types hold words such as "nm".
        return "seizure"
    text = _HARMLESS.sub(" ", text)
    if "?" in word or "？" in word or _NO_EVENT.search(text):
        return None
    if _ARTIFACT.search(text):
        return "artifact"
    return next((kind for kind, pattern in _PATTERNS.items() if re.search(pattern, text)), None)
