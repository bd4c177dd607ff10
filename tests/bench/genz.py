"""Race `auto` against SciPy's `qmc_quad` and the `vegas` package at equal evaluations.

    python tests/bench/genz.py [--n 65536] [--members 3] [--runs 12]

Each cell is a root-mean-square relative error. A family's line is the geometric mean over its
members, and each member is held to whichever peer did better on that member.
"""

import argparse
import math
import sys
from collections import defaultdict

import numpy as np
import vegas
from genz_problems import problems
from scipy import integrate, stats

from montelab.estimation.auto import Auto

TARGET = 1.25


def ours(problem, n, rng):
    ranges = [(0, 1)] * problem.dimension
    return Auto(lambda *x: problem.f(np.array(x)), ranges, n, rng).run().value


def qmc_quad(problem, n, rng):
    """With its default 8 replicates, and Sobol points, which beat its default Halton points."""
    zeros, points = np.zeros(problem.dimension), stats.qmc.Sobol(problem.dimension, rng=rng)

    def f(x):
        return problem.f(x.reshape(problem.dimension, -1)).squeeze()

    return integrate.qmc_quad(f, zeros, zeros + 1, n_points=n // 8, qrng=points).integral


def vegas_package(problem, n, rng):
    """A quarter of the evaluations adapt in 5 iterations and are dropped; 3 more give the value."""
    integrator = vegas.Integrator([(0, 1)] * problem.dimension, ran_array_generator=rng.random)
    f = vegas.lbatchintegrand(lambda x: problem.f(x.T))
    integrator(f, nitn=5, neval=n // 20)
    return integrator(f, nitn=3, neval=n // 4).mean


def error(method, problem, n, runs):
    values = [method(problem, n, np.random.default_rng(seed)) for seed in range(runs)]
    return math.sqrt(np.mean((np.array(values) / problem.truth - 1) ** 2))


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--n", type=int, default=2**16, help="evaluations; a power of two")
    parser.add_argument("--members", type=int, default=3, help="random members of each family")
    parser.add_argument("--runs", type=int, default=12, help="seeds for each member")
    asked = parser.parse_args()

    rows = defaultdict(list)
    for member in range(asked.members):
        for problem in problems(member):
            if problem.family != "keister" or member == 0:
                methods = (ours, qmc_quad, vegas_package)
                errors = [error(method, problem, asked.n, asked.runs) for method in methods]
                rows[problem.family, problem.dimension].append(
                    [*errors, errors[0] / min(errors[1:])]
                )

    print("| family | dimensions | auto | qmc_quad | vegas | auto / better peer |")
    print("|---|---|---|---|---|---|")
    ratios = []
    for (family, dimension), members in rows.items():
        *errors, ratio = stats.gmean(members)
        ratios.append(ratio)
        print(f"| {family} | {dimension} |", *(f"{e:.1e} |" for e in errors), f"{ratio:.2g} |")
    overall = stats.gmean(ratios)
    print(f"\nGeometric mean of the last column: {overall:.2f} (target: at most {TARGET}).")
    return int(overall > TARGET)


if __name__ == "__main__":
    sys.exit(main())
