"""Unpack the standard library and the wheels as the worker's /lib/python3.14, and tailor them."""

import re
import zipfile
from pathlib import Path

from sitebuild import cache, wheels
from sitebuild.paths import PYODIDE
from sitebuild.runtime import fonts, patches

# fontTools serves only matplotlib's PDF and PostScript output, and nothing imports pytz.
UNUSED_WHEELS = {"fonttools", "pytz"}
CODE = (".py", ".so")
UNUSED_CODE = re.compile(r"(^|/)(tests|testing|sphinxext|f2py|_pyinstaller|plot_directive)/")
USED_DATA = re.compile(r"mpl-data/(matplotlibrc|fonts/ttf/DejaVuSans(-Bold)?\.ttf)$")


def shipped_wheels() -> list[wheels.Wheel]:
    return [wheel for wheel in wheels.locked(["matplotlib"]) if wheel.name not in UNUSED_WHEELS]


def unpack(wheel_folder: Path) -> Path:
    """The cache folder that holds every library file the worker could need, as source."""
    standard_library = PYODIDE / "python_stdlib.zip"

    def fill(folder: Path) -> None:
        _extract(standard_library, folder)
        for wheel in shipped_wheels():
            _extract(wheel_folder / wheel.file_name, folder / "site-packages")
        for font in folder.rglob("*.ttf"):
            fonts.subset(font)
        patches.apply(folder)

    recipe = [Path(__file__), Path(fonts.__file__), Path(patches.__file__)]
    return cache.entry(
        "tree", cache.fingerprint(wheel_folder.name, standard_library, *recipe), fill
    )


def _extract(archive: Path, folder: Path) -> None:
    with zipfile.ZipFile(archive) as files:
        for name in files.namelist():
            if (name.endswith(CODE) and not UNUSED_CODE.search(name)) or USED_DATA.search(name):
                files.extract(name, folder)
