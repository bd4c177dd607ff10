"""Write the service worker, which lists this release's files and carries its page."""

import base64
import hashlib
import json
from pathlib import Path

from sitebuild import scripts
from sitebuild.assets import FOLDER
from sitebuild.cache import fingerprint
from sitebuild.paths import SITE


def write_service_worker(out: Path) -> None:
    """No example needs a spare pack, so no visitor is made to download them."""
    files = {
        f"{FOLDER}/{path.name}": "sha256-"
        + base64.b64encode(hashlib.sha256(path.read_bytes()).digest()).decode()
        for path in sorted((out / FOLDER).iterdir())
        if not path.name.startswith("spare-")
    }
    # Fetched by name instead, the page could be of another release than the files.
    page = (out / "index.html").read_text(encoding="utf-8")
    release = {"id": fingerprint(page, *files), "files": files, "page": page}
    script = scripts.single(SITE / "runtime" / "worker" / "service-worker.js", format="iife")
    (out / "service-worker.js").write_bytes(
        f"const RELEASE={json.dumps(release)};\n".encode() + script
    )
