"""The tail watcher finds heavy tails and leaves sound streams alone."""

import numpy as np
import pytest

from montelab.checks.tails import TailWatch

SOUND = {
    "normal": lambda rng, n: rng.normal(1000, 1, n),
    "exponential": lambda rng, n: rng.exponential(1, n),
    "lognormal": lambda rng, n: rng.lognormal(0, 1, n),
    "student(4)": lambda rng, n: rng.standard_t(4, n),
    "log sin": lambda rng, n: np.log(np.sin(rng.random(n) * np.pi / 2)),
    "rare event": lambda rng, n: 1.0 * (rng.random(n) < 3 / n),
    "poisson": lambda rng, n: 1.0 * rng.poisson(0.5, n),
    "peak": lambda rng, n: np.exp(-((rng.random(n) * n / 60) ** 2)),
    "rare claim": lambda rng, n: rng.exponential(1, n) * (rng.random(n) < 60 / n),
}
HEAVY = {
    "cauchy": lambda rng, n: 1000 + rng.standard_cauchy(n),
    "pole": lambda rng, n: rng.random(n) ** -0.75,
    "ratio": lambda rng, n: rng.exponential(1, n) / rng.normal(1, 1, n),
    "needle": lambda rng, n: np.exp(-((rng.random(n) * n / 3) ** 2)),
}


def alarm_rate(draw, n, runs):
    rng = np.random.default_rng(1)
    alarms = 0
    for _ in range(runs):
        watch = TailWatch()
        watch.add(draw(rng, n))
        alarms += bool(watch.findings("X"))
    return alarms / runs


@pytest.mark.parametrize("n", [100, 1000, 10_000])
@pytest.mark.parametrize("name", SOUND)
def test_sound_streams_rarely_warn(name, n):
    assert alarm_rate(SOUND[name], n, 400) <= 0.01


@pytest.mark.parametrize("name", HEAVY)
def test_heavy_tails_are_found(name):
    assert alarm_rate(HEAVY[name], 10_000, 200) >= 0.97


def test_the_verdict_does_not_depend_on_the_batches():
    values = np.random.default_rng(1).standard_cauchy(20_000)
    whole, parts = TailWatch(), TailWatch()
    whole.add(values)
    for batch in np.split(values, [0, 1, 100, 300, 5000, 5001]):
        parts.add(batch)
    assert parts.verdict().index == whole.verdict().index
    assert parts.verdict().share == pytest.approx(whole.verdict().share)
