"""The viewer's menus, with the defaults that a neurologist expects."""

from collections.abc import Iterable
from dataclasses import dataclass

from portal.eeg.montages import MONTAGES


@dataclass(frozen=True)
class Menu:
    name: str
    title: str
    choices: dict[str, str]
    default: str
    captioned: bool = False


def _amounts(unit: str, values: Iterable[float]) -> dict[str, str]:
    return {f"{value:g}": f"{value:g} {unit}" if value else "Off" for value in values}


_MONTAGES = {name: name.capitalize() for name in MONTAGES if name != "referential"}
MENUS = (
    Menu("montage", "Montage", _MONTAGES | {"referential": "As recorded"}, "longitudinal"),
    Menu(
        "sensitivity",
        "Sensitivity",
        _amounts("µV/mm", (1, 2, 3, 5, 7, 10, 15, 20, 30, 50, 70, 100, 200)),
        "7",
    ),
    Menu("page", "Seconds a page", _amounts("s", (1, 2, 5, 10, 15, 20, 30, 60)), "10"),
    Menu("low", "Low", _amounts("Hz", (0, 0.1, 0.3, 0.5, 1, 1.6, 3, 5)), "1", captioned=True),
    Menu("high", "High", _amounts("Hz", (0, 15, 30, 35, 50, 70, 100)), "70", captioned=True),
    Menu("notch", "Notch", _amounts("Hz", (0, 50, 60)), "0", captioned=True),
)
DISPLAY_MENUS = (
    Menu("theme", "Theme", {"system": "As the system", "light": "Light", "dark": "Dark"}, "system"),
    Menu("colours", "Traces", {"two": "Left blue, right red", "one": "One colour"}, "two"),
    Menu("speed", "Auto-play", _amounts("pages/s", (0.25, 0.5, 1, 2, 3, 5, 8)), "1"),
)
