"""Cut DejaVu Sans down to the characters that figures use."""

from pathlib import Path

from fontTools import subset as subsetter

RANGES = [
    (0x0020, 0x017F),  # Latin, with the accents of European languages
    (0x02B0, 0x030C),  # modifier letters, which serve as superscripts; hats and bars
    (0x0370, 0x045F),  # Greek, and Cyrillic for the names of outcomes
    (0x1D2C, 0x1D6A),  # more raised and lowered letters
    (0x2000, 0x209F),  # spaces, dashes, quotes, superscripts, subscripts
    (0x20AC, 0x20AC),  # the euro
    (0x2100, 0x215F),  # letter-like signs, fractions
    (0x2190, 0x21D5),  # arrows
    (0x2200, 0x22C5),  # mathematical operators
    (0x2308, 0x230B),  # floor and ceiling
    (0x25A0, 0x25CF),  # squares, triangles, circles
    (0x2660, 0x2667),  # card suits
    (0x2713, 0x2717),  # ticks and crosses
    (0xFFFD, 0xFFFD),  # the replacement character
]


def subset(path: Path) -> None:
    """Rewrite the font in place. Hinting and kerning stay, so text looks as it does natively."""
    options = subsetter.Options(
        legacy_kern=True, glyph_names=True, notdef_outline=True, layout_features=[]
    )
    options.name_legacy = True
    options.drop_tables += ["FFTM", "MATH"]
    font = subsetter.load_font(str(path), options, lazy=False)
    cutter = subsetter.Subsetter(options)
    cutter.populate(unicodes=[code for low, high in RANGES for code in range(low, high + 1)])
    cutter.subset(font)
    font.save(path)
