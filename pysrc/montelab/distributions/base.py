"""What every named family can do."""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from montelab.arrays import Bools, Floats
from montelab.distributions.parameters import Parameter, number_text
from montelab.findings import Refusal
from montelab.special.tools import floats, quietly

Value = float | Floats
Size = int | tuple[int, ...]

PLAIN_LIMIT = 1000.0
"""Up to this size of parameter, a plain sum of logarithms gives a density to 12 digits."""


def _plain(value: ArrayLike) -> Value:
    array = floats(value)
    return float(array) if array.ndim == 0 else array


def operand(text: str) -> str:
    """`text`, bracketed unless it is one number or name, to stand inside a larger formula."""
    return text if text.replace(".", "").isalnum() else f"({text})"


class Distribution(ABC):
    """A member of a named family. Parameters may be arrays, which broadcast with the argument.

    A family supplies its formulas on the support. This class handles everything outside it.
    """

    name: ClassVar[str]
    aliases: ClassVar[str] = ""
    remark: ClassVar[str] = ""
    """Settles a convention on which books differ. It ends every description."""
    discrete: ClassVar[bool] = False
    signature: ClassVar[tuple[Parameter, ...]] = ()

    density_template: ClassVar[str]
    log_density_template: ClassVar[str]
    """Formula text in {x} and the parameters."""
    quantile_template: ClassVar[str] = ""
    """The quantile function as formula text in u and the parameters, if it has a closed form."""
    draw_template: ClassVar[str]
    """numpy code in {rng}, {size} and the parameters that gives just what `draw` gives."""

    def __init_subclass__(cls) -> None:
        declared = tuple(value for value in vars(cls).values() if isinstance(value, Parameter))
        cls.signature = declared or cls.signature

    def __init__(self, *values: ArrayLike, **named: ArrayLike) -> None:
        names = [parameter.name for parameter in self.signature]
        defaults = {p.name: p.default for p in self.signature if p.default is not None}
        given = {**defaults, **dict(zip(names, values, strict=False)), **named}
        if len(values) > len(names) or given.keys() != set(names):
            raise TypeError(f"{self.name} takes the parameters {', '.join(names)}")
        self.parameters: dict[str, Value] = {name: _plain(given[name]) for name in names}
        self._refuse_impossible()

    @classmethod
    def demands(cls, values: Mapping[str, Floats]) -> Iterator[tuple[Bools, str, str]]:
        """Each demand on the parameters: where it is met, its wording, and whom it concerns."""
        for parameter in cls.signature:
            name, rule = parameter.name, parameter.rule
            yield rule.holds(values[name]), f"{name} must be {rule.wording}", name

    def _refuse_impossible(self) -> None:
        values = {name: floats(value) for name, value in self.parameters.items()}
        for met, wording, names in self.demands(values):
            if not met.all():
                culprits = {
                    name: np.broadcast_to(values[name], met.shape)[~met][0]
                    for name in names.split()
                }
                found = " and ".join(
                    f"{name} is undefined" if np.isnan(value) else f"{name} = {value:.12g}"
                    for name, value in culprits.items()
                )
                call = f"{self.name}({', '.join(values)})"
                raise Refusal("out-of-range", f"In {call}, {wording}, but here {found}.")

    @property
    def support(self) -> tuple[Value, Value]:
        """The least and the greatest possible value."""
        low, high = self._support()
        return _plain(low), _plain(high)

    @property
    @quietly
    def mean(self) -> Value:
        """The mean: inf when it is infinite, nan when there is none."""
        return _plain(self._moments()[0])

    @property
    @quietly
    def variance(self) -> Value:
        """The variance: inf when it is infinite, nan when there is none."""
        return _plain(self._moments()[1])

    @quietly
    def log_density(self, x: ArrayLike) -> Floats:
        """The logarithm of `density`, also where that underflows."""
        x = floats(x)
        low, high = self._support()
        outside = (x < low) | (x > high) | np.isinf(x)
        if self.discrete:
            outside = outside | (x > np.floor(x))
        return np.where(outside, -np.inf, np.where(np.isnan(x), x, self._log_density(x)))

    @quietly
    def density(self, x: ArrayLike) -> Floats:
        """The density at x or, for a discrete family, P(X = x)."""
        return floats(np.exp(self.log_density(x)))

    def cdf(self, x: ArrayLike) -> Floats:
        """P(X <= x)."""
        return self._probability(floats(x), upper=False)

    def survival(self, x: ArrayLike) -> Floats:
        """P(X > x), accurate where 1 - cdf(x) would round to 0."""
        return self._probability(floats(x), upper=True)

    def quantile(self, u: ArrayLike) -> Floats:
        """The least x with cdf(x) >= u. At u = 0 it is the start of the support."""
        return self._cut(floats(u), upper=False)

    def upper_quantile(self, q: ArrayLike) -> Floats:
        """The least x with survival(x) <= q: quantile(1 - q), accurate for tiny q."""
        return self._cut(floats(q), upper=True)

    @quietly
    def draw(self, rng: np.random.Generator, size: Size) -> Floats:
        """Draws from numpy's own sampler. The first k of them do not depend on `size`."""
        return floats(self._draw(rng, size))

    def describe(self) -> str:
        """The family with its parameters named, as text that can be read back."""
        texts = {
            name: number_text(value) if isinstance(value, float) else "varying"
            for name, value in self.parameters.items()
        }
        return self.call_text(texts)

    def __repr__(self) -> str:
        return self.describe()

    @classmethod
    def shown(cls, texts: Mapping[str, str]) -> list[str]:
        """The parameters worth showing, given the text of each."""
        return [
            p.name
            for p in cls.signature
            if not (p.quiet and p.default is not None and texts[p.name] == number_text(p.default))
        ]

    @classmethod
    def call_text(cls, texts: Mapping[str, str]) -> str:
        """Such as "normal(mu = 0, sigma = 1)", given the text of each parameter."""
        call = f"{cls.name}({', '.join(f'{name} = {texts[name]}' for name in cls.shown(texts))})"
        return f"{call}, {cls.remark}" if cls.remark else call

    def density_text(self, variable: str = "x") -> str:
        """The density on its support, as formula text."""
        return self.fill(self.density_template, x=variable)

    def fill(self, template: str, **others: str) -> str:
        """A template with the parameters' values written in."""
        texts = {name: operand(number_text(float(v))) for name, v in self.parameters.items()}
        return template.format(**texts, **others)

    @quietly
    def _probability(self, x: Floats, upper: bool) -> Floats:
        low, high = self._support()
        inside = np.clip(np.floor(x) if self.discrete else x, low, high)
        tail = np.clip(self._tail(inside, upper), 0.0, 1.0)
        before = x < low if self.discrete else x <= low
        return np.where(before, float(upper), np.where(x >= high, float(not upper), tail))

    @quietly
    def _cut(self, p: Floats, upper: bool) -> Floats:
        low, high = self._support()
        inside = (p > 0) & (p < 1)
        x = np.clip(self._inverse(np.where(inside, p, 0.5), upper), low, high)
        end = np.where(p == float(upper), low, np.where(p == float(not upper), high, np.nan))
        return np.where(inside, x, end)

    def _support(self) -> tuple[Value, Value]:
        return -np.inf, np.inf

    @abstractmethod
    def _moments(self) -> tuple[Value, Value]:
        """The mean and the variance."""

    @abstractmethod
    def _log_density(self, x: Floats) -> Floats:
        """The log-density. Values off the support are thrown away."""

    @abstractmethod
    def _tail(self, x: Floats, upper: bool) -> Floats:
        """P(X > x) if `upper`, else P(X <= x), for x on the support."""

    @abstractmethod
    def _inverse(self, p: Floats, upper: bool) -> Floats:
        """The inverse of `_tail`, for 0 < p < 1."""

    @abstractmethod
    def _draw(self, rng: np.random.Generator, size: Size) -> ArrayLike:
        """What `draw_template` says."""
