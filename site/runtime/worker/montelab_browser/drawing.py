"""Quicker ways for the pinned matplotlib to paint the same pixels. The build's patches apply them.

Most of a small figure's time goes on making five artists for each tick, and on measuring the same
words again and again.
"""

from collections.abc import Callable
from functools import wraps
from typing import Any

Method = Callable[[Any, Any], Any]

MOST_LAYOUTS = 256

_layouts: dict[tuple[object, ...], Any] = {}
_measures: list[dict[tuple[Method, int], Any]] = []


def with_one_tick(draw: Method) -> Method:
    """For `Axis.draw`: where all ticks look alike, move one tick along and stamp it."""

    @wraps(draw)
    def quick(axis: Any, renderer: Any) -> None:
        if not (axis.get_visible() and _has_plain_ticks(axis)):
            return draw(axis, renderer)  # type: ignore[no-any-return]
        places = axis.get_majorticklocs()
        labels = axis.major.formatter.format_ticks(places)
        if axis.major.formatter.get_offset():  # which is placed by measuring the labels
            return draw(axis, renderer)  # type: ignore[no-any-return]
        from matplotlib.transforms import _interval_contains_close  # type: ignore[attr-defined]

        scaled = axis.get_transform().transform
        view, tick = scaled(sorted(axis.get_view_interval())), axis.majorTicks[0]
        renderer.open_group("matplotlib.axis", gid=axis.get_gid())
        for place, label in zip(places, labels, strict=False):
            if _interval_contains_close(view, scaled(place)):
                tick.update_position(place)
                tick.label1.set_text(label)
                tick.label2.set_text(label)
                tick.draw(renderer)
        axis.label.draw(renderer)
        renderer.close_group("matplotlib.axis")
        axis.stale = False

    return quick


def _has_plain_ticks(axis: Any) -> bool:
    """No tick has a style of its own, none is minor, and the axis' label has a fixed place."""
    return (
        axis.axes.name == "rectilinear"
        and not axis._autolabelpos
        and len(axis.majorTicks) == 1
        and not len(axis.minor.locator())
    )


def laid_out_once(lay_out: Method) -> Method:
    """For `Text._get_layout`: the same words in the same style take the same room in any figure."""

    @wraps(lay_out)
    def remembered(text: Any, renderer: Any) -> Any:
        key = (
            *(type(renderer), text.get_figure(root=True).dpi, text._get_wrapped_text()),
            *(hash(text._fontproperties), text._linespacing, text._usetex, text._parse_math),
            *(text._horizontalalignment, text._verticalalignment, text._multialignment),
            *(text.get_rotation(), text._rotation_mode),
        )
        if key not in _layouts:
            if len(_layouts) >= MOST_LAYOUTS:
                del _layouts[next(iter(_layouts))]
            _layouts[key] = lay_out(text, renderer)
        return _layouts[key]

    return remembered


def measuring_once(draw: Method) -> Method:
    """For `Legend.draw`, during which no box changes its size."""

    @wraps(draw)
    def remembering(legend: Any, renderer: Any) -> None:
        _measures.append({})
        try:
            draw(legend, renderer)
        finally:
            _measures.pop()

    return remembering


def measured_once(measure: Method) -> Method:
    """For the methods that size a legend's boxes, which each level of nesting calls anew."""

    @wraps(measure)
    def remembered(box: Any, renderer: Any) -> Any:
        known = _measures[-1] if _measures else {}
        if (key := (measure, id(box))) not in known:
            known[key] = measure(box, renderer)
        return known[key]

    return remembered
