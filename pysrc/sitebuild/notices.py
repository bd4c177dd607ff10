"""The licence notices of everything the site ships, as one text file."""

import json
import re
import zipfile
from collections.abc import Iterator
from pathlib import Path

from sitebuild import wheels
from sitebuild.paths import NODE_MODULES, ROOT
from sitebuild.runtime.tree import shipped_wheels

LICENCE_FILE = re.compile(r"(licen[cs]e|copying|notice)(?!.*\.(py|js|json)$)", re.IGNORECASE)
NOT_IN_PACKAGES = Path(__file__).with_name("notices.txt")


def notices(wheel_folder: Path) -> str:
    sections = [
        ("Monte Lab", (ROOT / "LICENSE").read_text(encoding="utf-8")),
        ("Pyodide, Python, and other work that is built in", NOT_IN_PACKAGES.read_text("utf-8")),
        *_npm_packages(),
        *(part for wheel in shipped_wheels() for part in _wheel(wheel, wheel_folder)),
    ]
    rule = "=" * 79
    return "".join(f"{rule}\n{title}\n{rule}\n\n{text.strip()}\n\n" for title, text in sections)


def _npm_packages() -> Iterator[tuple[str, str]]:
    """Every package that is not only a tool, which includes those that PyScript bundles."""
    packages = json.loads((ROOT / "package-lock.json").read_text(encoding="utf-8"))["packages"]
    for path, package in packages.items():
        if path and not package.get("dev") and "/@types/" not in path:
            files = [f for f in sorted((ROOT / path).iterdir()) if LICENCE_FILE.match(f.name)]
            texts = [file.read_text(encoding="utf-8") for file in files]
            name = path.rpartition(f"{NODE_MODULES.name}/")[2]
            yield (
                f"{name} {package['version']}",
                "\n".join(texts) or f"Licence: {package.get('license', 'as PyScript')}",
            )


def _wheel(wheel: wheels.Wheel, folder: Path) -> Iterator[tuple[str, str]]:
    with zipfile.ZipFile(folder / wheel.file_name) as archive:
        for name in archive.namelist():
            if LICENCE_FILE.search(name.rpartition("/")[2]):
                text = archive.read(name).decode(errors="replace")
                yield f"{wheel.name} {wheel.version}: {name}", text
