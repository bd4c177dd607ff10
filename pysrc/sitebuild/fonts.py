"""The page's typefaces: STIX Two, cut down to the characters that the site can show."""

import string
from collections.abc import Iterable
from pathlib import Path

from fontTools import subset
from fontTools.ttLib import TTFont

from sitebuild import cache
from sitebuild.assets import Assets
from sitebuild.paths import NODE_MODULES

PLAIN = string.ascii_letters + string.digits + string.punctuation + " \u00a0‘’“”–—…−×·±²³½é"
GREEK = "αβγδεζηθικλμνξπρστυφχψωΓΔΘΛΠΣΦΩ"
# Browsers set a one-letter name in these: italic A to z, whose h stands apart, and Greek.
ITALIC = "".join(map(chr, [*range(0x1D434, 0x1D468), 0x210E, *range(0x1D6FC, 0x1D715)]))
SIGNS = "≤≥≠≈∼∞∈∧∨¬⋅√∣⌊⌋⌈⌉→′⁰¹⁴⁵⁶⁷⁸⁹⁻₀₁₂₃₄₅₆₇₈₉"
TEXT_FACES = ((400, "normal"), (400, "italic"), (600, "normal"))


def faces(assets: Assets, shown: Iterable[str]) -> str:
    """Write the fonts, and return their CSS. `shown` holds every character of the built page."""
    rules = [
        _face(assets, "Text", weight, style, PLAIN, ["kern", "tnum", "lnum"])
        for weight, style in TEXT_FACES
    ]
    # A user's formula can call for any of these, whatever the lessons hold.
    maths = "".join(sorted({*PLAIN, *GREEK, *ITALIC, *SIGNS, *shown}))
    return "".join([*rules, _face(assets, "Math", 400, "normal", maths, ["ss04"])])


def _face(
    assets: Assets, family: str, weight: int, style: str, characters: str, features: list[str]
) -> str:
    package = f"stix-two-{family.lower()}"
    name = f"{package}-latin-{weight}-{style}.woff2"
    source = NODE_MODULES / "@fontsource" / package / "files" / name

    def fill(folder: Path) -> None:
        options = subset.Options(layout_features=features, hinting=False, name_IDs=["*"])
        cutter = subset.Subsetter(options)
        cutter.populate(text=characters)
        with TTFont(source, recalcTimestamp=False) as font:
            cutter.subset(font)
            font.save(folder / name)

    folder = cache.entry("font", cache.fingerprint(source, characters, Path(__file__)), fill)
    address = assets.add(name, (folder / name).read_bytes())
    return (
        f'@font-face{{font-family:"Monte {family}";font-weight:{weight};font-style:{style};'
        f"font-display:swap;src:url({address})}}"
    )
