"""Settings from the environment. A value that is not understood is refused, and not guessed at."""

import os
import re
from zoneinfo import ZoneInfo

from django.core.exceptions import ImproperlyConfigured

_TRUTHS = {"true": True, "yes": True, "on": True, "1": True}
_TRUTHS |= {"false": False, "no": False, "off": False, "0": False, "": False}


def text(name: str, default: str | None = "") -> str:
    """Without a default it must be set."""
    if (value := os.environ.get(name) or default) is None:
        raise ImproperlyConfigured(f"{name} must be set")
    return value


def flag(name: str) -> bool:
    if (value := text(name).lower()) not in _TRUTHS:
        raise ImproperlyConfigured(f"{name} must be true or false, not {value!r}")
    return _TRUTHS[value]


def number(name: str, default: float) -> float:
    value = text(name, str(default))
    if not (re.fullmatch(r"[0-9]{1,7}(\.[0-9]+)?", value) and float(value)):
        raise ImproperlyConfigured(f"{name} must be a number above 0, not {value!r}")
    return float(value)


def url(name: str, *schemes: str) -> str:
    """Empty if it is not set. The error leaves out the value, which may hold a password."""
    if (value := text(name)) and not value.startswith(tuple(f"{one}://" for one in schemes)):
        raise ImproperlyConfigured(f"{name} must begin with {schemes[0]}://")
    return value


def time_zone(name: str) -> str:
    try:
        return ZoneInfo(text(name, "UTC")).key
    except (KeyError, ValueError, OSError):
        wrong = f"{name} must be a zone such as Europe/Paris, not {text(name)!r}"
        raise ImproperlyConfigured(wrong) from None
