"""Fetch a module that the build did not foresee, at the moment it is imported."""

import json
import sys
import zlib
from collections.abc import Sequence
from functools import cache
from importlib.machinery import ModuleSpec, PathFinder
from pathlib import Path
from typing import Any

GZIP = 31


@cache
def _pack_of_module() -> dict[str, str]:
    return dict(json.loads(Path(__file__).with_name("modules.json").read_bytes()))


class SpareFinder:
    """The last finder on sys.meta_path, so it hears only of modules that are not installed."""

    def __init__(self, host: Any) -> None:
        self.host = host

    def find_spec(
        self, name: str, path: Sequence[str] | None = None, target: object = None
    ) -> ModuleSpec | None:
        pack = _pack_of_module().get(name)
        if pack is None:
            return None
        from pyodide.ffi import to_js

        data = self.host.fetchNow(pack, name).to_bytes()
        if data.startswith(b"\x1f\x8b"):
            data = zlib.decompress(data, GZIP)
        self.host.install(to_js(data))
        notice_new_files()
        return PathFinder.find_spec(name, path)


def notice_new_files() -> None:
    """Make imports list their folders again. importlib's own way loads much of the library."""
    sys.path_importer_cache.clear()
