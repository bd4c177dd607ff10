"""Reading a named family, such as `gamma(2, scale = 3)` or `normal(theta, 1)`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from montelab.arrays import Bools, Floats
from montelab.distributions import FAMILIES, Distribution
from montelab.distributions.base import operand
from montelab.distributions.parameters import Parameter, number_text
from montelab.findings import Choice, Refusal
from montelab.formula import Formula, parse
from montelab.reading.families_syntax import Argument, Call, plain_name, split_call
from montelab.special.tools import floats

_BY_NAME = {
    name: family for family in FAMILIES.values() for name in (family.name, *family.aliases.split())
}
_R_NAMES = "norm unif exp gamma beta cauchy laplace t lnorm weibull pareto logis chisq binom pois"
# R's dgeom is left out: it counts failures, where geometric counts trials.
_BY_R_NAME = {f"d{name}": _BY_NAME[name] for name in _R_NAMES.split()}


@dataclass(frozen=True)
class FamilyFormula:
    """A family whose parameters are formulas: constants, or functions of other variables."""

    family: type[Distribution]
    arguments: dict[str, Formula]

    @property
    def name(self) -> str:
        return self.family.name

    @property
    def discrete(self) -> bool:
        return self.family.discrete

    @property
    def variables(self) -> tuple[str, ...]:
        """The variables that the parameters use."""
        used = (name for argument in self.arguments.values() for name in argument.variables)
        return tuple(dict.fromkeys(used))

    def _values(self, env: Mapping[str, Floats]) -> dict[str, Floats]:
        """Each parameter sees only its own variables, so a constant one stays a single number."""
        return {
            name: floats(argument({variable: env[variable] for variable in argument.variables}))
            for name, argument in self.arguments.items()
        }

    def at(self, env: Mapping[str, Floats] | None = None) -> Distribution:
        """The distribution at these values of the variables. Impossible parameters are refused."""
        return self.family(**self._values(env or {}))

    def valid(self, env: Mapping[str, Floats]) -> Bools:
        """Where the parameters are possible."""
        possible = np.ones(np.broadcast_shapes(*map(np.shape, env.values())), dtype=np.bool_)
        with np.errstate(all="ignore"):
            for met, _, _ in self.family.demands(self._values(env)):
                possible = possible & met
        return possible

    def _texts(self) -> dict[str, str]:
        return {name: argument.text() for name, argument in self.arguments.items()}

    def describe(self) -> str:
        """The family with its parameters named, as text that reads back."""
        return self.family.call_text(self._texts())

    def mathml(self) -> str:
        """The same, typeset."""
        equations = (
            f"<mtext>{name}</mtext><mo>=</mo><mrow>{_inside(self.arguments[name].mathml())}</mrow>"
            for name in self.family.shown(self._texts())
        )
        bracketed = f"<mrow><mo>(</mo>{'<mo>,</mo>'.join(equations)}<mo>)</mo></mrow>"
        remark = f"<mtext>, {self.family.remark}</mtext>" if self.family.remark else ""
        return f"<math><mtext>{self.name}</mtext>{bracketed}{remark}</math>"

    def draw_source(self, rng: str, size: str) -> str:
        """numpy code that gives just what `at(...).draw(rng, size)` gives."""
        sources = {name: operand(each.numpy_source()) for name, each in self.arguments.items()}
        return self.family.draw_template.format(rng=rng, size=size, **sources)

    def log_density_formula(self, variable: str) -> Formula:
        """The log-density on the support, in `variable` and the family's own variables."""
        texts = {name: operand(text) for name, text in self._texts().items()}
        text = self.family.log_density_template.format(x=variable, **texts)
        return parse(text, (variable, *self.variables))


def _inside(mathml: str) -> str:
    return mathml[mathml.index(">") + 1 :].removesuffix("</math>")


def read_family(text: str, variables: Sequence[str] = ()) -> FamilyFormula:
    """Read a family whose parameters may be formulas in `variables`. Raises `Refusal`.

    >>> read_family("Exp(scale = 2)").at().describe()
    'exponential(rate = 0.5)'
    """
    call = split_call(text)
    family = _find_family(call)
    if call.rest.strip(" ,.;") not in ("", family.remark.strip(" ,.")):
        message = f"Only the family itself belongs here, such as {_usage(family)}."
        raise Refusal("syntax", message, position=len(text) - len(call.rest.lstrip()))
    arguments = list(call.arguments)
    in_r_style = plain_name(call.name) in _BY_R_NAME and "x" not in variables
    if in_r_style and arguments and arguments[0].text.strip() == "x":
        del arguments[0]
    if not arguments and plain_name(call.name) in ("die", "dice"):
        message = "Say how many faces the die has, as in die(6)."
        six = Choice("die(6)", text[: call.start] + "die(6)")
        raise Refusal("syntax", message, position=call.start, choices=(six,))
    given = _match(family, arguments)
    if family.name == "normal" and "sigma" in given:
        _refuse_squared_sigma(text, given["sigma"], plain_name(call.name) == "n")
    formulas = {}
    for parameter in family.signature:
        if parameter.name in given:
            formulas[parameter.name] = _read(text, given[parameter.name], parameter, variables)
        elif parameter.default is not None:
            formulas[parameter.name] = parse(number_text(parameter.default), ())
        else:
            message = f"{parameter.name} is missing: write {_usage(family)}."
            raise Refusal("syntax", message, position=len(text.rstrip()) - 1)
    return FamilyFormula(family, formulas)


def _usage(family: type[Distribution]) -> str:
    return f"{family.name}({', '.join(p.name for p in family.signature if not p.quiet)})"


def _find_family(call: Call) -> type[Distribution]:
    name = plain_name(call.name).removesuffix("distribution")
    family = _BY_NAME.get(name) or _BY_R_NAME.get(name)
    if family is not None:
        return family
    from difflib import get_close_matches  # only a mistake pays for this import

    last_word = plain_name(call.name.rpartition(".")[2])
    near = get_close_matches(last_word, [*_BY_NAME], n=1, cutoff=0.72)
    if near and len(near[0]) > 2:
        family = _BY_NAME[near[0]]
        advice = f"Did you mean {', '.join(filter(None, [_usage(family), family.remark]))}?"
    else:
        advice = f"Choose from: {', '.join(FAMILIES)}."
    message = f"“{call.name[:40]}” is not a family that Monte Lab knows. {advice}"
    raise Refusal("unknown-name", message, position=call.start)


def _match(family: type[Distribution], arguments: list[Argument]) -> dict[str, Argument]:
    """Give each argument to its parameter: the named ones first, then the others in order."""
    given: dict[str, Argument] = {}
    for argument in (each for each in arguments if each.keyword):
        name = _named(family, argument).name
        if name in given:
            message = f"{given[name].keyword} and {argument.keyword} both set {name}: give one."
            raise Refusal("ambiguous", message, position=argument.start)
        given[name] = argument
    unnamed = [each for each in arguments if not each.keyword]
    free = [parameter for parameter in family.signature if parameter.name not in given]
    if len(unnamed) > len(free):
        message = f"Too many parameters for {_usage(family)}. Write decimals with a point, as 0.5."
        raise Refusal("syntax", message, position=unnamed[len(free)].start)
    if len(arguments) == len(unnamed) == 1 and family.name in ("uniform", "integers"):
        free = free[1:]  # a lone number is the upper end, as in die(6)
    return given | {p.name: argument for p, argument in zip(free, unnamed, strict=False)}


def _named(family: type[Distribution], argument: Argument) -> Parameter:
    for parameter in family.signature:
        if plain_name(argument.keyword) in (parameter.name, *parameter.aliases, *parameter.instead):
            return parameter
    others = [next(iter(p.instead)) for p in family.signature if p.instead]
    also = f" You can also give {others[0]} = …." if others else ""
    message = f"{_usage(family)} has no parameter called “{argument.keyword[:40]}”.{also}"
    raise Refusal("unknown-name", message, position=argument.start)


def _refuse_squared_sigma(text: str, argument: Argument, bookish: bool) -> None:
    """Books write N(0, 4) or N(0, 2²) for a standard deviation of 2, and programs read it as 4."""
    typed = argument.text.strip()
    squared = typed.endswith(("^2", "**2", "²", "^{2}"))
    if not argument.keyword and (squared or (bookish and typed not in ("1", "1.0"))):
        choices = tuple(
            Choice(f"The {meaning} is {typed}", argument.replaced(text, f" {keyword} = {typed}"))
            for meaning, keyword in (("variance", "variance"), ("standard deviation", "sigma"))
        )
        message = f"Is {typed} the variance or the standard deviation? Books differ."
        raise Refusal("ambiguous", message, position=argument.start, choices=choices)


def _read(text: str, argument: Argument, parameter: Parameter, variables: Sequence[str]) -> Formula:
    """The formula of one parameter. A fault in it is pointed at within the whole text."""
    try:
        formula = parse(argument.text, variables)
    except Refusal as refusal:
        found = refusal.finding
        choices = tuple(Choice(c.label, argument.replaced(text, c.text)) for c in found.choices)
        position = argument.start + (found.position or 0)
        raise Refusal(found.code, found.message, position=position, choices=choices) from None
    conversion = parameter.instead.get(plain_name(argument.keyword))
    if conversion is None:
        return formula
    if not formula.variables and not 0 < (value := float(formula({}))) < np.inf:
        message = f"{argument.keyword} must be a finite number above 0, not {value:.12g}."
        raise Refusal("out-of-range", message, position=argument.start)
    return parse(conversion.format(operand(formula.text())), variables)
