"""Words and thin lines, sent straight to matplotlib's renderer.

A `Text` or a `Line2D` takes longer to make than to draw, and a figure's rulers and keys would need
a hundred of them.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from matplotlib.figure import Figure, SubFigure
from matplotlib.font_manager import FontProperties
from matplotlib.path import Path
from matplotlib.transforms import IdentityTransform

Point = tuple[float, float]

MOST_WIDTHS = 512
_widths: dict[tuple[object, ...], float] = {}


@dataclass(frozen=True)
class Type:
    """A style of lettering. Its size is in points."""

    size: float
    colour: str
    bold: bool = False


@lru_cache(maxsize=32)
def _font(size: float, bold: bool) -> FontProperties:
    return FontProperties(size=size, weight="bold" if bold else "normal")


class Pen:
    """Places are in the renderer's pixels, from the bottom left. A CSS pixel is `px` of those."""

    def __init__(self, renderer: Any, figure: Figure | SubFigure) -> None:
        self.renderer = renderer
        self._right: float = figure.bbox.width - 1
        self.px: float = renderer.points_to_pixels(0.75)
        self._context = renderer.new_gc()

    def width(self, text: str, style: Type) -> float:
        key = type(self.renderer), self.px, text, style.size, style.bold
        if key not in _widths:
            if len(_widths) >= MOST_WIDTHS:
                del _widths[next(iter(_widths))]
            font = _font(style.size, style.bold)
            _widths[key] = self.renderer.get_text_width_height_descent(text, font, False)[0]
        return _widths[key]

    def write(
        self, text: str, at: Point, style: Type, anchor: float = 0, upright: bool = False
    ) -> None:
        """One line, with the point `anchor` of the way along its baseline at `at`."""
        if not text:
            return
        x, y = at
        length = self.width(text, style) if anchor else 0
        if upright:
            y -= anchor * length
        elif anchor:  # a label at the sheet's edge moves in rather than being cut
            x = max(min(x - anchor * length, self._right - length), 0)
        if self.renderer.flipy():
            y = self.renderer.get_canvas_width_height()[1] - y
        self._context.set_foreground(style.colour)
        font = _font(style.size, style.bold)
        self.renderer.draw_text(self._context, x, y, text, font, 90 * upright)

    def rule(self, strokes: Sequence[tuple[Point, Point]], colour: str, points: float) -> None:
        """Level and upright lines, each from one point to another."""
        ends = [end for stroke in strokes for end in stroke]
        if ends:
            self._context.set_foreground(colour)
            self._context.set_linewidth(points)
            path = Path(ends, [Path.MOVETO, Path.LINETO] * len(strokes))
            self.renderer.draw_path(self._context, path, IdentityTransform())
