"""The rows about loading: a first visit, a later one, and a slow link."""

import tempfile
import threading
from collections.abc import Iterator
from statistics import median

from bench.rows import Row, against_stock, duration
from bench.visits import OURS, Rig, events

Visit = dict[str, float]


def _medians(visits: list[Visit], *keys: str) -> list[float]:
    return [median(visit[key] for visit in visits) for key in keys]


def _side_by_side(rig: Rig, profiles: tuple[str | None, ...] = (None, None)) -> list[list[Visit]]:
    """Our visits and the stock page's, in turns, so that a change in the machine hits both."""
    visits: list[list[Visit]] = [[], []]
    for _ in range(rig.repeat):
        for made, profile, visit in zip(
            visits, profiles, (rig.open_ours, rig.open_stock), strict=True
        ):
            with rig.visitor(profile) as page:
                made.append(visit(page))
    return visits


def _firsts(visits: list[list[Visit]], when: str, *targets: float | None) -> Iterator[Row]:
    numbers, figure = _medians(visits[0], "numbers", "pixels")
    (plot,) = _medians(visits[1], "plot")
    yield against_stock(f"First live numbers, {when}", numbers, plot, targets[0])
    yield against_stock(f"First live figure, {when}", figure, plot, targets[1])


def preview(rig: Rig) -> Iterator[Row]:
    """What comes down, and when the opening example shows, with Python's files withheld."""
    measured = threading.Event()
    withheld = dict.fromkeys((".bin", "/pyscript-"), lambda _: measured.wait())
    usual, rig.host.special = rig.host.special, withheld | rig.host.special
    with rig.visitor() as page:
        page.goto(rig.host.url(OURS))
        page.wait_for_selector("#preview")
        page.wait_for_timeout(1000)
        shown = dict(events(page))["preview"]
        kilobytes = rig.link.sent / 1e3
    measured.set()
    rig.host.special = usual
    yield Row("Opening example, before Python", duration(shown), "", kilobytes, " KB", most=200)


def cold(rig: Rig) -> Iterator[Row]:
    visits = _side_by_side(rig)
    yield from _firsts(visits, "cold", 0.25, 0.35)
    ours, stock = (_medians(made, "bytes")[0] / 1e6 for made in visits)
    yield Row(
        "Transfer until then, gzip", f"{ours:.1f} MB", f"stock {stock:.1f} MB", ours, " MB", 11
    )


def repeat(rig: Rig) -> Iterator[Row]:
    with tempfile.TemporaryDirectory() as ours, tempfile.TemporaryDirectory() as stock:
        for profile, visit in ((ours, rig.open_ours), (stock, rig.open_stock)):
            with rig.visitor(profile) as page:
                visit(page)
                page.wait_for_timeout(5000)  # for the service worker to fill its cache
        yield from _firsts(_side_by_side(rig, (ours, stock)), "repeat visit", None, None)


def slow(rig: Rig) -> Iterator[Row]:
    rig.link.bits_per_second = 10e6
    try:
        yield from _firsts(_side_by_side(rig), "cold at 10 Mbit/s", None, None)
    finally:
        rig.link.bits_per_second = float("inf")
