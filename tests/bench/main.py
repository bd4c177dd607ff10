"""Measure our page beside the stock page, and print a Markdown table. Run by `build.py bench`."""

import argparse
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import sync_playwright

from bench import inversion_speed, loading, network, running
from bench.rows import HEADING, Row
from bench.visits import OURS, STOCK, Rig
from browser.hosts import hosting
from sitebuild import browsers


def inversion(_: Rig) -> Iterator[Row]:
    measured = inversion_speed.measure()
    ours = f"u-error {measured['u_error']:.1e}"
    peer = "SciPy's `NumericalInversePolynomial`"
    yield Row("Numerical inversion, natively", ours, peer, measured["speed"], least=0.5)


ROWS = {
    group.__name__: group
    for group in (
        *(loading.preview, loading.cold, loading.repeat, loading.slow),
        *(running.redraw, running.throughput, running.checks, running.stop, running.scaling),
        inversion,
    )
}
STUDIES = ["calibration", "genz"]
"""Long statistical benchmarks with tables of their own, run only when named."""


def table(names: list[str], repeat: int) -> None:
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        sites = {
            OURS: Path(os.environ["MONTELAB_DIST"]),
            STOCK: network.stock_site(Path(scratch) / "stock"),
        }
        for file in (file for site in sites.values() for file in site.rglob("*.*")):
            network.compressed(file)  # now, rather than while a page is timed
        with browsers.launch_chromium(playwright) as chromium:
            machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores"
            print(f"\nChromium {chromium.version}, {machine}, medians of {repeat} loads.\n")
        with hosting(sites) as host:
            host.special["/"] = link = network.Link()
            print(HEADING, flush=True)
            for name in names:
                for row in ROWS[name](Rig(playwright, host, link, repeat)):
                    print(row, flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(prog="build.py bench", description=__doc__)
    parser.add_argument("only", nargs="*")
    parser.add_argument("--repeat", type=int, default=3)
    asked = parser.parse_args()
    names = asked.only or list(ROWS)
    if unknown := [name for name in names if name not in (*ROWS, *STUDIES)]:
        parser.error(f"there is no {unknown[0]!r}. Choose from: {' '.join([*ROWS, *STUDIES])}")
    if rows := [name for name in names if name in ROWS]:
        table(rows, max(asked.repeat, 1))
    scripts = [Path(__file__).with_name(f"{name}.py") for name in names if name in STUDIES]
    return max((subprocess.run([sys.executable, path]).returncode for path in scripts), default=0)


if __name__ == "__main__":
    sys.exit(main())
