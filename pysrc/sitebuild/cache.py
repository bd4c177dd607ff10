"""The user's cache folder. An entry is whole or absent, whatever interrupts or races its making."""

import hashlib
import os
import shutil
import sys
from collections.abc import Callable
from pathlib import Path

from filelock import FileLock


def folder() -> Path:
    """MONTELAB_CACHE, or the system's usual place for caches."""
    if chosen := os.environ.get("MONTELAB_CACHE"):
        path = Path(chosen)
    elif sys.platform == "win32":
        path = Path(os.environ.get("LOCALAPPDATA") or Path.home()) / "montelab"
    elif sys.platform == "darwin":
        path = Path.home() / "Library" / "Caches" / "montelab"
    else:
        path = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache") / "montelab"
    path.mkdir(parents=True, exist_ok=True)
    return path.resolve()


def fingerprint(*inputs: str | bytes | Path) -> str:
    """A short hash of texts, bytes and the contents of files."""
    digest = hashlib.sha256()
    for item in inputs:
        data = item.read_bytes() if isinstance(item, Path) else item
        digest.update(hashlib.sha256(data.encode() if isinstance(data, str) else data).digest())
    return digest.hexdigest()[:12]


def lock(name: str) -> FileLock:
    """A lock between builds, which the system releases if its holder dies."""
    return FileLock(folder() / f"{name}.lock")


def entry(kind: str, key: str, fill: Callable[[Path], object]) -> Path:
    """The folder for `key`. If there is none, `fill` writes a draft, which is then renamed."""
    final = folder() / f"{kind}-{key}"
    if not final.exists():
        with lock(kind):
            if not final.exists():
                _make(final, folder() / f"{kind}.draft", fill)
    os.utime(final)
    return final


def _make(final: Path, draft: Path, fill: Callable[[Path], object]) -> None:
    shutil.rmtree(draft, ignore_errors=True)
    draft.mkdir()
    try:
        fill(draft)
        draft.rename(final)
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def forget_old(kind: str, keep: int) -> None:
    """Remove all but the most recently used entries of a kind that every edit adds to."""
    with lock(kind):
        entries = sorted(folder().glob(f"{kind}-*"), key=lambda path: path.stat().st_mtime)
        for old in entries[:-keep]:
            draft = folder() / f"{kind}.draft"
            shutil.rmtree(draft, ignore_errors=True)
            shutil.rmtree(old.rename(draft), ignore_errors=True)
