"""The head seen from above, for voltage maps."""

import math
from collections.abc import Mapping
from typing import Any

from portal.eeg.electrodes import position


def on_map(voltages: Mapping[str, float]) -> list[dict[str, Any]]:
    """The electrodes whose place is known, each with its `uv`. The ears lie at x = ∓1."""
    placed = []
    for electrode, uv in voltages.items():
        if (place := position(electrode)) and math.isfinite(uv):
            x, y, z = place
            # Distance from the centre is the angle from the vertex, so the rim is not squeezed.
            radius = math.acos(max(-1.0, min(z, 1.0))) / (math.pi / 2)
            angle = math.atan2(y, x)
            where = {"x": radius * math.cos(angle), "y": radius * math.sin(angle)}
            placed.append({"electrode": electrode, "uv": uv, **where})
    return placed
