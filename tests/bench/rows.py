"""One line of the benchmark's table."""

from dataclasses import dataclass

HEADING = "| what | ours | compared with | figure | target | met |\n|---|---|---|---|---|---|"


@dataclass(frozen=True)
class Row:
    """`figure` is held to `most` or `least`, if either is given."""

    what: str
    ours: str
    other: str
    figure: float
    unit: str = ""
    most: float | None = None
    least: float | None = None

    def __str__(self) -> str:
        target, met = "", ""
        if self.most is not None:
            target, met = (
                f"≤ {self.most:.3g}{self.unit}",
                "yes" if self.figure <= self.most else "no",
            )
        if self.least is not None:
            target, met = f"≥ {self.least:.3g}", "yes" if self.figure >= self.least else "no"
        cells = [self.what, self.ours, self.other, f"{self.figure:.3g}{self.unit}", target, met]
        return f"| {' | '.join(cells)} |"


def against_stock(what: str, ours: float, stock: float, most: float | None = None) -> Row:
    """A ratio of two times in milliseconds."""
    return Row(what, duration(ours), f"stock {duration(stock)}", ours / stock, most=most)


def duration(milliseconds: float) -> str:
    return f"{milliseconds / 1000:.2f} s" if milliseconds >= 1000 else f"{milliseconds:.0f} ms"
