"""Numbers as people read them."""

import math
from collections.abc import Iterable

SUPERSCRIPTS = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")


def short(value: float, digits: int = 4) -> str:
    """A number to a few significant digits.

    >>> short(0.82), short(-1234.56), short(123456), short(3.2e-9), short(math.inf)
    ('0.82', '−1,235', '123,456', '3.2×10⁻⁹', '∞')
    """
    value = float(value)
    if math.isnan(value):
        return "undefined"
    size = abs(value)
    if math.isinf(size):
        text = "∞"
    elif 10 ** (digits - 1) <= size < 1e12:
        text = f"{float(f'{size:.{digits}g}') if digits < 4 else size:,.0f}"
    else:
        mantissa, _, exponent = f"{size:.{digits}g}".partition("e")
        text = _times_ten(mantissa, int(exponent)) if exponent else mantissa
    return "−" + text if value < 0 else text


def from_log(logarithm: float, digits: int = 4) -> str:
    """The number with this logarithm, even where it is too small or large for a float.

    >>> from_log(-802.0)
    '4.964×10⁻³⁴⁹'
    """
    if not 700 < abs(logarithm) < 1e12:
        return short(math.exp(logarithm) if logarithm <= 700 else math.inf, digits)
    exponent, rest = divmod(logarithm / math.log(10), 1)
    return _times_ten(f"{10**rest:.{digits}g}", int(exponent))


def _times_ten(mantissa: str, exponent: int) -> str:
    power = "10" + str(exponent).translate(SUPERSCRIPTS)
    return power if mantissa == "1" else f"{mantissa}×{power}"


def to_error(value: float, error: float) -> str:
    """A number with only the digits that its error supports.

    >>> to_error(0.50012, 0.0019), to_error(93162.7, 771), to_error(3.3977e-6, 2.4e-8)
    ('0.5001', '93,160', '3.398×10⁻⁶')
    """
    if not (math.isfinite(value) and math.isfinite(error) and error > 0):
        return short(value, 10 if error == 0 else 4)
    size = max(abs(value), error)
    places = min(1 - math.floor(math.log10(error)), 14 - math.floor(math.log10(size)))
    rounded = round(value, places) + 0.0
    if rounded == 0 and size < 1e-4:
        return "0"
    if 1e-4 <= size < 1e12:
        return f"{rounded:,.{max(places, 0)}f}".replace("-", "−")
    decimals = max(places + math.floor(math.log10(abs(rounded or size))), 0)
    mantissa, _, exponent = f"{rounded:.{decimals}e}".partition("e")
    return _times_ten(mantissa.replace("-", "−"), int(exponent))


def with_error(value: float, error: float) -> str:
    """An estimate and its standard error.

    >>> with_error(0.50012, 0.0019)
    '0.5001 ± 0.0019'
    """
    if not (math.isfinite(value) and math.isfinite(error) and error > 0):
        return to_error(value, error)
    return f"{to_error(value, error)} ± {to_error(error, error)}"


def percent(share: float, digits: int = 3) -> str:
    """A share as a percentage, never rounded up to a 100% that it is not.

    >>> percent(0.5333), percent(0.99996), percent(1)
    ('53.3%', '99.996%', '100%')
    """
    while share < 1 - 1e-9 and short(100 * share, digits) == "100":
        digits += 1
    return short(100 * share, digits) + "%" if math.isfinite(share) else "undefined"


def counted(count: int, noun: str) -> str:
    """A count with its noun.

    >>> counted(1, "sample"), counted(12000, "toss")
    ('1 sample', '12,000 tosses')
    """
    plural = "" if count == 1 else "es" if noun.endswith("s") else "s"
    return f"{count:,} {noun}{plural}"


def rounded_up(value: float, digits: int) -> float:
    """The least number with so many digits that is not below `value`, ignoring float dust.

    >>> rounded_up(2.109375, 3), rounded_up(1.8750000000001, 4)
    (2.11, 1.875)
    """
    if value == 0 or not math.isfinite(value):
        return value
    mantissa, _, exponent = f"{value:.16e}".partition("e")
    whole = math.ceil(float(mantissa) * 10 ** (digits - 1) - 10.0 ** (digits - 11))
    return float(f"{whole}e{int(exponent) - digits + 1}")


def point_text(point: Iterable[float]) -> str:
    """A number, or up to four coordinates in brackets.

    >>> point_text([0.5]), point_text([1, 2, 3, 4, 5])
    ('0.5', '(1, 2, 3, 4, …)')
    """
    return _bracketed([short(value) for value in point])


def place_text(names: Iterable[str], point: Iterable[float]) -> str:
    """A point with its variables' names.

    >>> place_text("xy", [0.5, 1])
    '(x, y) = (0.5, 1)'
    """
    return f"{_bracketed(list(names))} = {point_text(point)}"


def _bracketed(parts: list[str]) -> str:
    shown = ", ".join(parts[:4] + ["…"] * (len(parts) > 4))
    return shown if len(parts) == 1 else f"({shown})"
