"""Each lab's opening example, run at build time by the code that runs it in the browser."""

import io
import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from PIL import Image

from montelab import worker
from sitebuild import cache
from sitebuild.assets import Assets
from sitebuild.errors import BuildError
from sitebuild.paths import PACKAGE, ROOT

Json = dict[str, Any]
Palettes = Mapping[str, Mapping[str, str]]

SHAPES: dict[str, dict[str, float]] = {
    "wide": {"width": 884, "height": 361, "ratio": 1.75},
    "narrow": {"width": 345, "height": 515, "ratio": 2},
}
"""The frame on a laptop and on a phone, in CSS pixels."""
MOST_BYTES = 62_000
"""An image's share of what the page may load before Python."""
SUMMARY = ("verdict", "partial", "numbers", "description", "sliders", "views")
CODE = cache.fingerprint(*sorted(PACKAGE.rglob("*.py")), Path(__file__), ROOT / "pyproject.toml")
"""Taken at import, so that an edit during a build cannot file old previews under the new code."""


def make(labs: list[Json], palettes: Palettes, assets: Assets) -> dict[str, Json]:
    """For each lab, its numbers, its echo, and the address of its figure by shape and theme."""

    def fill(folder: Path) -> None:
        made = {lab["id"]: _preview(lab, palettes, folder) for lab in labs}
        (folder / "previews.json").write_text(json.dumps(made), encoding="utf-8")

    folder = cache.entry("previews", cache.fingerprint(json.dumps([labs, palettes]), CODE), fill)
    previews: dict[str, Json] = json.loads((folder / "previews.json").read_text(encoding="utf-8"))
    for preview in previews.values():
        for variant, name in preview["images"].items():
            preview["images"][variant] = assets.add(name, (folder / name).read_bytes())
    cache.forget_old("previews", keep=6)
    return previews


def _ask(**request: object) -> tuple[Json, bytes]:
    reply, attached = worker.handle(json.dumps(request))
    return json.loads(reply), attached or b""


def _preview(lab: Json, palettes: Palettes, folder: Path) -> Json:
    opening = {"lab": lab["id"], "inputs": lab["examples"][0]["inputs"]}
    started, _ = _ask(op="start", **opening)
    if started["refused"]:
        raise BuildError(f"The opening example of {lab['id']} is refused: {started['result']}")
    while not _ask(op="advance", ms=50)[0]["done"]:
        pass
    report, _ = _ask(op="report")
    images = {}
    for shape, size in SHAPES.items():
        for theme, colours in palettes.items():
            drawn, pixels = _ask(op="draw", theme=colours, **size)
            picture = Image.frombytes("RGBA", (drawn["width"], drawn["height"]), pixels)
            images[f"{shape}-{theme}"] = name = f"preview-{lab['id']}-{shape}-{theme}.webp"
            (folder / name).write_bytes(_compress(picture.convert("RGB")))
    return {
        "result": {key: report["result"][key] for key in ("status", "findings")},
        "view": {key: report["view"][key] for key in SUMMARY},
        "echo": _ask(op="echo", **opening)[0],
        "images": images,
    }


def _compress(picture: Image.Image) -> bytes:
    """The best WebP that fits. A dense cloud of points gives up some quality, then some size."""
    for shrink, quality in ((1, 85), (1, 65), (0.8, 65), (0.66, 60), (0.57, 45), (0.45, 30)):
        size = (round(picture.width * shrink), round(picture.height * shrink))
        file = io.BytesIO()
        picture.resize(size, Image.Resampling.LANCZOS).save(file, "WEBP", quality=quality)
        if file.tell() <= MOST_BYTES:
            break
    return file.getvalue()
