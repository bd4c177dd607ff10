"""The size and colours in which a figure is wanted."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

FONT = 9.0
"""In points, which is 12 CSS pixels."""
MOST_PIXELS = 6_000_000
"""A larger figure is drawn less densely, to keep the browser's memory small."""


@dataclass(frozen=True)
class Theme:
    """The page's colours. Accepted things take `accent`, and rejected ones `contrast`."""

    background: str = "#ffffff"
    ink: str = "#1d2329"
    muted: str = "#59636e"
    grid: str = "#d9dde2"
    accent: str = "#0b62a8"
    contrast: str = "#d9730d"
    warning: str = "#b3261e"


@dataclass(frozen=True)
class Layout:
    """Sizes are in CSS pixels, of which each holds `ratio` device pixels a side."""

    width: float = 900
    height: float = 420
    ratio: float = 1
    theme: Theme = Theme()
    view: str = ""
    scale: float = 1
    """Enlarges text and marks, for a projector."""
    mark: bool = False
    """Whether to ring the latest step."""

    @classmethod
    def from_request(cls, request: Mapping[str, Any]) -> "Layout":
        """The layout that a request of the page asks for."""
        width = min(max(request.get("width") or cls.width, 200), 4000)
        height = min(max(request.get("height") or cls.height, 160), 4000)
        ratio = min(max(request.get("ratio") or 1, 0.5), (MOST_PIXELS / width / height) ** 0.5)
        colours = request.get("theme") or {}
        theme = Theme(**{f.name: colours[f.name] for f in fields(Theme) if f.name in colours})
        view, scale = request.get("view") or "", request.get("scale") or 1
        return cls(width, height, ratio, theme, view, scale, bool(request.get("mark")))
