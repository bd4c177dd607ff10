"""Make .venv and keep its tools at the pinned versions. Only the standard library is used here."""

import json
import os
import subprocess
import sys
import tomllib
from pathlib import Path

from sitebuild.errors import BuildError
from sitebuild.paths import ROOT, VENV

PYTHON = VENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
EXTRAS = {"lint": ["build", "test"], "test": ["build", "test"], "bench": ["build", "test", "bench"]}


def is_active() -> bool:
    """Whether this process is .venv's own Python."""
    return Path(sys.prefix).resolve() == VENV.resolve()


def run(arguments: list[str]) -> int:
    """Hand over to .venv's Python. Windows cannot replace a process, so there this one waits."""
    if os.name != "nt":
        os.execv(PYTHON, [str(PYTHON), *arguments])
    with subprocess.Popen([PYTHON, *arguments]) as child:
        while True:
            try:
                return child.wait()
            except KeyboardInterrupt:
                continue  # Ctrl-C reaches the child too, which does the reporting


def prepare(command: str) -> None:
    """Install montelab and what `command` needs, unless pyproject.toml asks for nothing new."""
    if not (PYTHON.exists() and any(PYTHON.parent.glob("pip*"))):
        _create()
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = EXTRAS.get(command, ["build"])
    wanted = {f"montelab {project['version']} at {ROOT}", *project["dependencies"]}
    wanted.update(*(project["optional-dependencies"][extra] for extra in extras))
    record = VENV / "montelab-installed.json"
    installed = set(json.loads(record.read_text(encoding="utf-8"))) if record.exists() else set()
    if wanted <= installed:
        return
    print("Installing montelab and its tools in .venv ...", flush=True)
    record.unlink(missing_ok=True)
    install = ["-m", "pip", "install", "--quiet", "--disable-pip-version-check", "--editable"]
    if subprocess.run([PYTHON, *install, f".[{','.join(extras)}]"], cwd=ROOT).returncode:
        raise BuildError("pip could not install the tools. Check the network and run this again.")
    # A pin that changed replaces its old self; pins of extras not asked for now still stand.
    current = wanted.union(*project["optional-dependencies"].values())
    record.write_text(json.dumps(sorted(wanted | (installed & current))), encoding="utf-8")


def _create() -> None:
    print("Making .venv ...", flush=True)
    if subprocess.run([sys.executable, "-m", "venv", VENV]).returncode:
        raise BuildError(
            "Python could not make a virtual environment. "
            "On Debian and Ubuntu, `sudo apt install python3-venv` mends that."
        )
