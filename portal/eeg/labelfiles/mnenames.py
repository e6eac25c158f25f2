"""Channel names in MNE's text form, which has no quoting and which MNE reads as ASCII alone."""

import re

_ESCAPED = re.compile(r"\{U\+(10[0-9A-F]{4}|[0-9A-F]{5}|(?!D[89A-F])[0-9A-F]{4})\}")


def escape(name: str) -> str:
    """A colon as MNE spells it, and whatever else would break the file as "{U+00E4}"."""
    name = re.sub(r'[^ -~]|[,#"{]', lambda match: f"{{U+{ord(match[0]):04X}}}", name)
    return name.replace(":", "{COLON}")


def unescape(cell: str) -> str:
    """MNE joins several channels with colons, which become commas."""
    cell = cell.replace(":", ",").replace("{COLON}", ":")
    return _ESCAPED.sub(lambda match: chr(int(match[1], 16)), cell)
