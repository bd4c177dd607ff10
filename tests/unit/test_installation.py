"""The package installs outside the checkout, with only what it declares, and the command works."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from sitebuild.paths import ROOT

OUTSIDE = {key: value for key, value in os.environ.items() if not key.startswith(("PYTHON", "GIT"))}


def call(*words: str | Path, cwd: Path) -> str:
    done = subprocess.run(words, cwd=cwd, env=OUTSIDE, capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.fixture(scope="module")
def repository(tmp_path_factory: pytest.TempPathFactory) -> Path:
    """The working tree's package, committed to a repository of its own."""
    folder = tmp_path_factory.mktemp("repository")
    shutil.copytree(ROOT / "pysrc", folder / "pysrc")
    for name in ("pyproject.toml", "README.md", "LICENSE", ".gitignore"):
        shutil.copy(ROOT / name, folder)
    author = ["-c", "user.name=Test", "-c", "user.email=test@example.org"]
    for words in (["init"], ["add", "."], [*author, "commit", "--no-gpg-sign", "-m", "All"]):
        call("git", *words, cwd=folder)
    return folder


@pytest.fixture(scope="module")
def programs(tmp_path_factory: pytest.TempPathFactory) -> Path:
    folder = tmp_path_factory.mktemp("environment")
    call(sys.executable, "-m", "venv", ".", cwd=folder)
    return folder / ("Scripts" if os.name == "nt" else "bin")


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_installed_command_saves_a_plot(
    source: str, repository: Path, programs: Path, tmp_path: Path
) -> None:
    pip = [programs / "python", "-m", "pip"]
    wanted: str | Path = f"git+{repository.as_uri()}"
    if source == "wheel":
        call(*pip, "wheel", "--no-deps", repository, cwd=tmp_path)
        (wanted,) = tmp_path.glob("montelab-*.whl")
    call(*pip, "uninstall", "--yes", "montelab", cwd=tmp_path)
    call(*pip, "install", "--no-compile", wanted, cwd=tmp_path)

    shown = call(programs / "montelab", "box-muller", "--plot", "plot.png", cwd=tmp_path)
    assert "mean" in shown
    assert (tmp_path / "plot.png").read_bytes().startswith(b"\x89PNG")
    files = call(*pip, "show", "--files", "montelab", cwd=tmp_path)
    assert "py.typed" in files
    assert "sitebuild" not in files
    assert str(ROOT) not in files
