"""From a run to pixels or a file. The only way into this package."""

import io
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np

from montelab.figures.layout import Layout
from montelab.figures.sheet import Sheet
from montelab.labs.begin import Begun
from montelab.labs.registry import module_name

__all__ = ["Layout", "image", "pixels"]

TOO_EXTREME = "These numbers are too extreme to draw."


@dataclass
class _Drawn:
    """The latest sheet, and a copy of its still parts for Play to paint over."""

    begun: Begun
    layout: Layout
    findings: int
    sheet: Sheet
    still: Any


_latest: list[_Drawn] = []


def _compose(begun: Begun, layout: Layout) -> Sheet:
    """A sheet with its still parts drawn."""
    views = begun.run.views()
    sheet = Sheet(layout, layout.view if layout.view in views else next(iter(views)))
    figure = import_module(f"montelab.figures.{module_name(begun.lab.id)}")
    try:
        figure.draw(begun.run, sheet)
        sheet.canvas.draw()  # type: ignore[no-untyped-call]
    except (ValueError, OverflowError):
        # matplotlib cannot lay out an axis near the ends of the floats. The numbers still stand.
        sheet = Sheet(layout, TOO_EXTREME)
        sheet.figure.text(0.5, 0.5, TOO_EXTREME, ha="center", color=layout.theme.muted)
        sheet.canvas.draw()  # type: ignore[no-untyped-call]
    return sheet


def pixels(begun: Begun, layout: Layout, live: bool = False) -> tuple[int, int, bytes]:
    """The figure's width, height and RGBA bytes. A `live` frame reuses the still parts."""
    wanted = (begun, layout, len(begun.run.found))
    reusable = live and any(
        (old.begun, old.layout, old.findings) == wanted and not old.sheet.outgrown()
        for old in _latest
    )
    if not reusable:
        _release()
        fresh = _compose(begun, layout)
        canvas: Any = fresh.canvas
        _latest.append(_Drawn(*wanted, fresh, canvas.copy_from_bbox(fresh.figure.bbox)))
    sheet, canvas = _latest[0].sheet, _latest[0].sheet.canvas
    if reusable:
        canvas.restore_region(_latest[0].still)
    for update in sheet.updates:
        update()
    for artist in sorted(sheet.moving_artists, key=lambda artist: artist.get_zorder()):
        artist.draw(canvas.renderer)
    width, height = canvas.get_width_height(physical=True)
    return width, height, bytes(canvas.buffer_rgba())


def _release() -> None:
    """Free the old pixels now. A figure's cycles would keep them until a collection."""
    while _latest:
        old = _latest.pop()
        old.still = None
        vars(old.sheet.canvas).pop("renderer", None)
        old.sheet.updates.clear()


def image(begun: Begun, layout: Layout, kind: str) -> bytes:
    """The figure as a `png`, `svg` or `pdf` file."""
    with np.errstate(all="ignore"):
        sheet = _compose(begun, layout)
        for update in sheet.updates:
            update()
        for artist in sheet.moving_artists:
            artist.set_animated(False)
        file = io.BytesIO()
        undated = {"svg": {"Date": None}, "pdf": {"CreationDate": None}}
        sheet.figure.savefig(file, format=kind, dpi="figure", metadata=undated.get(kind))
    return file.getvalue()
