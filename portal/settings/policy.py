"""The content security policy. Plotly's few inline styles are allowed by their hashes alone."""

import re
from base64 import b64encode
from hashlib import sha256

from portal.settings.base import PLOTLY


def _hashes(*texts: bytes) -> list[str]:
    return [f"'sha256-{b64encode(sha256(text).digest()).decode()}'" for text in texts]


# Read from the installed release: the sheet for its maps, and the attribute of a heat map's image.
_SCRIPT = (PLOTLY / "plotly.min.js").read_bytes()
_SHEETS = re.findall(rb"textContent='(\.maplibregl[^']*)'", _SCRIPT)
_RENDERINGS = re.findall(rb'\["image-rendering","([\w-]+)"\]', _SCRIPT)
_CRISP = b"".join(b"image-rendering: %s; " % value for value in _RENDERINGS)
del _SCRIPT

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'none'"],
        "script-src": ["'self'"],
        "style-src": ["'self'", *_hashes(b"", *_SHEETS)],
        "style-src-attr": ["'unsafe-hashes'", *_hashes(b"", _CRISP)],
        "img-src": ["'self'", "data:", "blob:"],
        "connect-src": ["'self'"],
        "form-action": ["'self'"],
        "base-uri": ["'none'"],
        "frame-ancestors": ["'none'"],
    }
}
