"""Small edits that make the pinned libraries start and draw sooner. None changes a number or a figure.

Most put off an import until it is used. The rest skip work whose result is never seen.
An edit that no longer fits its file stops the build.
"""

# ruff: noqa: E501  (one edit a line reads best)
import ast
import re
from pathlib import Path

from sitebuild.errors import BuildError

SHORTCUTS = "__import__('montelab_browser.shortcuts').shortcuts"
MATPLOTLIB, NUMPY = "site-packages/matplotlib/", "site-packages/numpy/"

DEFERRED = {
    MATPLOTLIB + "__init__.py": ["parse_version", "pprint", "shutil", "subprocess", "tempfile"],
    MATPLOTLIB + "_fontconfig_pattern.py": [
        *("Group", "Optional", "ParseException", "Regex", "StringEnd", "Suppress"),
        *("ZeroOrMore", "one_of"),
    ],
    MATPLOTLIB + "axes/_axes.py": ["mlegend"],
    MATPLOTLIB + "backends/backend_svg.py": ["Image", "UTC"],
    MATPLOTLIB + "backend_bases.py": ["widgets", "ToolManager", "signal", "socket"],
    MATPLOTLIB + "backend_tools.py": ["uuid"],
    MATPLOTLIB + "category.py": ["dateutil"],
    MATPLOTLIB + "colors.py": ["Image", "PngInfo"],
    MATPLOTLIB + "figure.py": ["cbar", "mlegend"],
    MATPLOTLIB + "font_manager.py": ["_afm", "plistlib", "subprocess"],
    MATPLOTLIB + "layout_engine.py": ["do_constrained_layout"],
    MATPLOTLIB + "mathtext.py": ["_mathtext", "RasterParse", "VectorParse", "get_unicode_index"],
    MATPLOTLIB + "texmanager.py": ["dviread", "subprocess", "TemporaryDirectory"],
    MATPLOTLIB + "cbook.py": ["gzip", "shlex", "subprocess"],
    MATPLOTLIB + "textpath.py": ["dviread"],
    NUMPY + "linalg/_linalg.py": ["_umath_linalg"],
}
"""Names that a file imports at its top but uses only in functions."""

LAZY_COLOUR_MAPS = """
import functools

class _LazyRegistry(ColormapRegistry):
    def __init__(self, make):
        self._make = make
    _cmaps = functools.cached_property(lambda self: self._make())
    _builtin_cmaps = functools.cached_property(lambda self: tuple(self._make()))

def __getattr__(name):
    if name.startswith("_") or name not in _colormaps:
        raise AttributeError(name)
    return _colormaps[name]

_colormaps = _LazyRegistry(_gen_cmap_registry)
_multivar_colormaps = _LazyRegistry(lambda: __import__("matplotlib._cm_multivar")._cm_multivar.cmap_families)
_bivar_colormaps = _LazyRegistry(lambda: __import__("matplotlib._cm_bivar")._cm_bivar.cmaps)
"""

LAZY_GENERATORS = f"""
RandomState = {SHORTCUTS}.Deferred("numpy.random.mtrand", "RandomState")

def __getattr__(name):
    if name not in __all__ and name != "mtrand":
        raise AttributeError(name)
    from importlib import import_module
    own = dict(MT19937="_mt19937", Philox="_philox", SFC64="_sfc64")
    module = import_module("numpy.random." + own.get(name, "mtrand"))
    return module if name == "mtrand" else getattr(module, name)
"""

LAZY_PACKAGE = r"""
def __getattr__(name):
    if name.startswith("__"):
        raise AttributeError(name)
    del globals()["__getattr__"]
    exec('''\1''', globals())
    return getattr(sys.modules[__name__], name)
"""

PLAIN_TYPES = """\
import numpy, typing
ArrayLike = DTypeLike = NBitBase = typing.Any
NDArray = numpy.ndarray[typing.Any, numpy.dtype[typing.TypeVar("Scalar")]]"""

REPLACED = [
    # Pyodide's event loop and package installer. The worker awaits nothing and installs nothing.
    ("asyncio/__init__.py", r"(?s)\A(.+)", LAZY_PACKAGE),
    ("pyodide/__init__.py", r"(?m)^.*_initialize_event_loop.*\n", ""),
    ("pyodide/_package_loader.py", r"(?m)^(import shutil|from (tempfile|zipfile|\.common) .*)\n", ""),
    ("pyodide/_package_loader.py", r"if IN_PYODIDE:(?=\n +shutil)", "if False:"),
    # Types that only a type checker reads.
    (NUMPY + "typing/__init__.py", r"from numpy\._typing import ArrayLike.*", PLAIN_TYPES),
    (NUMPY + "linalg/_linalg.py", r"from numpy\._typing import NDArray", "NDArray = list"),
    # Signatures and docstrings, made for every class as it is defined.
    (MATPLOTLIB + "artist.py", r"( +)(?=cls\.set\.__signature__ = )", r"\1return\n\1"),
    (MATPLOTLIB + "artist.py", r"ai = ArtistInspector\(artist\)\n", "return ''\n"),
    (NUMPY + "_core/__init__.py", r"    _add_newdocs,\n    _add_newdocs_scalars,\n", ""),
    ("dataclasses.py", r"if not getattr\(cls, '__doc__'\):", "if False:"),
    # Checks of what the lock file and the pinned defaults already settle.
    (MATPLOTLIB + "__init__.py", r"\n_check_versions\(\)\n", "\n"),
    (MATPLOTLIB + "rcsetup.py", r"    parse_fontconfig_pattern\(s\)\n", ""),
    (MATPLOTLIB + "mpl-data/matplotlibrc", r"(?m)^( *##.*| +#.*)?\n", ""),
    # Dates, three dimensions and mouse widgets, which no figure has.
    (MATPLOTLIB + "axes/_axes.py", r"import matplotlib\.dates .*", ""),
    (MATPLOTLIB + "projections/__init__.py", r"from mpl_toolkits.mplot3d import Axes3D", "Axes3D = None"),
    (MATPLOTLIB + "backend_bases.py", r"widgets\.LockDraw\(\)", "None"),
    # Ticks, which every new panel would make and none draws.
    (MATPLOTLIB + "axis.py", r"in self\.(m..orTicks):(?=\n +tick\._apply_params)", r"in vars(self).get('\1', ()):"),
    (MATPLOTLIB + "axis.py", r"in self\.majorTicks \+ self\.minorTicks:(?=\n +child\.set_clip)", "in vars(self).get('majorTicks', []) + vars(self).get('minorTicks', []):"),
    # Imports to put off that need more than a stand-in.
    (MATPLOTLIB + "_fontconfig_pattern.py", r"except ParseException", "except ParseException._resolve()"),
    (MATPLOTLIB + "category.py", r"dateutil\.parser\.parse\(", "__import__('dateutil.parser').parser.parse("),
    (MATPLOTLIB + "mathtext.py", r"_mathtext\.(\w+Fonts),", rf"{SHORTCUTS}.Deferred('matplotlib._mathtext', '\1'),"),
    (MATPLOTLIB + "image.py", r"import PIL\.Image\nimport PIL\.PngImagePlugin\n", f"import sys, types\nPIL = types.SimpleNamespace(**{{name: {SHORTCUTS}.Deferred('PIL.' + name) for name in ('Image', 'PngImagePlugin')}})\n"),
    (MATPLOTLIB + "image.py", r"if (?=isinstance\(A, PIL)", "if 'PIL.Image' in sys.modules and "),
    (MATPLOTLIB + "cm.py", r"from matplotlib\._cm_(listed|multivar|bivar) import .*\n", ""),
    (MATPLOTLIB + "cm.py", r"( +)(?=cmap_d = \{\*\*)", r"\1from matplotlib._cm_listed import cmaps as cmaps_listed\n\1"),
    (MATPLOTLIB + "cm.py", r"(?s)\n_colormaps = .*\(bivar_cmaps\)\n", LAZY_COLOUR_MAPS),
    (MATPLOTLIB + "transforms.py", r"from numpy\.linalg import inv", f"inv = {SHORTCUTS}.affine_inverse"),
    (NUMPY + "random/__init__.py", r"_common, _pickle", "_common"),
    (NUMPY + "random/__init__.py", r"from \._(mt19937|philox|sfc64) import .*\n", ""),
    (NUMPY + "random/__init__.py", r"from \.mtrand import \*\n", LAZY_GENERATORS),
]  # fmt: skip
"""A file, a regular expression, and what to put in its place."""

# After loading each extension module, Emscripten looks for unresolved symbols among all ten
# thousand. With these edits it looks only among those added since it last looked.
GLUE = [
    (r"var GOTHandler=\{get\(weakImports,symName\)\{var rtn=GOT\[symName\];if\(!rtn\)\{", r"var newInGOT=[];\g<0>newInGOT.push(symName);"),
    (r"(var reportUndefinedSymbols=\(\)=>\{for\()var\[symName,entry\]of Object\.entries\(GOT\)\)\{", r"\1var symName of newInGOT.splice(0)){var entry=GOT[symName];"),
]  # fmt: skip


def apply(tree: Path) -> None:
    """Edit the unpacked libraries in place."""
    for name, names in DEFERRED.items():
        _rewrite(tree / name, defer(_text(tree / name), names))
    for name, pattern, replacement in REPLACED:
        _rewrite(tree / name, replace(_text(tree / name), pattern, replacement))


def glue(source: str) -> str:
    """Pyodide's JavaScript, edited."""
    for pattern, replacement in GLUE:
        source = replace(source, pattern, replacement)
    return source


def replace(source: str, pattern: str, replacement: str) -> str:
    edited, count = re.subn(pattern, replacement, source)
    if not count:
        raise BuildError(f"A patch in {Path(__file__).name} no longer fits: {pattern}")
    return edited


def defer(source: str, names: list[str]) -> str:
    """Bind each of `names` to a stand-in, in place of the top-level import that binds it."""
    lines, left = source.split("\n"), set(names)
    for node in reversed(ast.parse(source).body):
        if not isinstance(node, ast.Import | ast.ImportFrom):
            continue
        chosen = [alias for alias in node.names if _bound(alias) in names]
        if chosen:
            node.names = [alias for alias in node.names if alias not in chosen]
            kept = [ast.unparse(node)] if node.names else []
            made = [f"{_bound(a)} = {SHORTCUTS}.Deferred{_target(node, a)!r}" for a in chosen]
            lines[node.lineno - 1 : node.end_lineno] = kept + made
            left -= {_bound(alias) for alias in chosen}
    if left:
        raise BuildError(f"A patch in {Path(__file__).name} no longer fits: no import of {left}")
    return "\n".join(lines)


def _bound(alias: ast.alias) -> str:
    return alias.asname or alias.name.split(".")[0]


def _target(node: ast.Import | ast.ImportFrom, alias: ast.alias) -> tuple[str, ...]:
    """The arguments of `Deferred`: a module, or a module and a name in it."""
    if isinstance(node, ast.Import):
        return (alias.name if alias.asname else _bound(alias),)
    module = f"matplotlib.{node.module}" if node.level else str(node.module)
    is_package = module in ("matplotlib", "PIL", "numpy.linalg")
    return (f"{module}.{alias.name}",) if is_package else (module, alias.name)


def _text(path: Path) -> str:
    return path.read_text(encoding="utf-8")


def _rewrite(path: Path, text: str) -> None:
    path.write_bytes(text.encode())
