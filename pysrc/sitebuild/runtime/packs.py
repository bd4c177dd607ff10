"""Sort the libraries into packs by when they are needed.

A pack is gzip over: four bytes that give the index's length, the index (JSON, a list of
[path, size]) and the files end to end. site/runtime/worker/packs.js reads it.

Each stage of rehearsal.py has a pack, with bytecode for what that stage was the first to import.
Every other module stays as source in a `spare-` pack. A pack that has not come when one of its
modules is imported is fetched there and then.
"""

import gzip
import json
from collections import defaultdict
from pathlib import Path
from typing import Any

from sitebuild import cache
from sitebuild.node import run_node
from sitebuild.paths import PYODIDE, SITE
from sitebuild.runtime import imports

HERE = Path(__file__).parent
IN_PYODIDE = [HERE / "in_pyodide.js", HERE / "in_pyodide.py", HERE / "rehearsal.py"]
WORKER_PACKAGE = SITE / "runtime" / "worker" / "montelab_browser"
MODULE_INDEX = "site-packages/montelab_browser/modules.json"
SPARE = {"numpy": "spare-numpy", "matplotlib": "spare-matplotlib", "PIL": "spare-pillow"}

Files = dict[str, bytes]


def encode(files: Files) -> bytes:
    # Like files side by side compress better.
    names = sorted(files, key=lambda name: (name.rpartition(".")[2], name))
    index = json.dumps([[name, len(files[name])] for name in names]).encode()
    body = b"".join(files[name] for name in names)
    return gzip.compress(len(index).to_bytes(4, "little") + index + body, mtime=0)


def libraries(tree: Path) -> Path:
    """The cache folder that holds a NAME.bin for each pack of the libraries in `tree`."""
    wanted = imports.by_stage(tree)

    def fill(folder: Path) -> None:
        print("Trimming and compiling Python, numpy and matplotlib ...", flush=True)
        traced = _in_pyodide(tree, "trace", wanted)
        packs = {stage: _read(tree, files) for stage, files in traced["stages"].items()}
        packs["figures"] |= {name: text.encode() for name, text in traced["made"].items()}
        used = {name for files in traced["stages"].values() for name in files}
        packs |= _spare_packs(tree, used)
        index = {
            _module_name(name): pack
            for pack, files in packs.items()
            for name in files
            if pack not in ("python", "numbers") and name.endswith((".py", ".pyc", ".so"))
        }
        packs["numbers"][MODULE_INDEX] = json.dumps(index).encode()
        for name, files in packs.items():
            (folder / f"{name}.bin").write_bytes(encode(files))

    recipe = [*IN_PYODIDE, Path(__file__), *sorted(WORKER_PACKAGE.glob("*.py"))]
    made = cache.entry("packs", cache.fingerprint(tree.name, json.dumps(wanted), *recipe), fill)
    cache.forget_old("packs", keep=6)
    return made


def application(tree: Path) -> Path:
    """The cache folder that holds montelab.bin: the package, and the worker's own Python."""
    paths = imports.shipped_files() | {
        f"{WORKER_PACKAGE.name}/{path.name}": path for path in sorted(WORKER_PACKAGE.glob("*.py"))
    }
    files = {f"site-packages/{name}": path.read_bytes() for name, path in paths.items()}

    def fill(folder: Path) -> None:
        sources = {name: data.decode() for name, data in files.items() if name.endswith(".py")}
        data = {name: data for name, data in files.items() if name not in sources}
        compiled = _read(tree, _in_pyodide(tree, "compile", sources))
        (folder / "montelab.bin").write_bytes(encode(data | compiled))

    key = cache.fingerprint(tree.name, Path(__file__), *IN_PYODIDE, *files, *files.values())
    made = cache.entry("montelab", key, fill)
    cache.forget_old("montelab", keep=20)
    return made


def _bytecode_folder() -> Path:
    return cache.entry(
        "bytecode", cache.fingerprint(PYODIDE / "package.json", *IN_PYODIDE[:2]), lambda _: None
    )


def _in_pyodide(tree: Path, task: str, argument: object) -> Any:
    """Call a function of in_pyodide.py, in the very interpreter that the browser will run."""
    mounts = {"/tree": tree, "/bytecode": _bytecode_folder(), "/build": HERE}
    mounts["/worker"] = WORKER_PACKAGE.parent
    job = {"mounts": {at: str(path) for at, path in mounts.items()}, "task": task}
    with cache.lock("pyodide"):
        return json.loads(run_node(IN_PYODIDE[0], stdin=json.dumps(job | {"argument": argument})))


def _read(tree: Path, files: dict[str, str | None]) -> Files:
    """`files` maps a source to its bytecode's file, and anything else to None."""
    return {
        name + ("c" if compiled else ""): (
            _bytecode_folder() / compiled if compiled else tree / name
        ).read_bytes()
        for name, compiled in files.items()
    }


def _spare_packs(tree: Path, used: set[str]) -> dict[str, Files]:
    packs: dict[str, Files] = defaultdict(dict)
    for path in sorted(tree.rglob("*")):
        name = path.relative_to(tree).as_posix()
        if path.is_file() and name not in used:
            other = "spare-matplotlib" if name.startswith("site-packages/") else "spare-python"
            packs[SPARE.get(_module_name(name).split(".")[0], other)][name] = path.read_bytes()
    return packs


def _module_name(path: str) -> str:
    stem = path.removeprefix("site-packages/").split(".")[0]
    return stem.removesuffix("/__init__").replace("/", ".")
