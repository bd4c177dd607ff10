"""The site's files, named by their contents so that two releases never mix in a cache."""

import base64
import hashlib
from pathlib import Path, PurePosixPath

from sitebuild.cache import fingerprint

FOLDER = "assets"


class Assets:
    """Writes hashed files under `out`. `head` is the markup that every page puts in <head>."""

    def __init__(self, out: Path) -> None:
        self.folder = out / FOLDER
        self.folder.mkdir(parents=True, exist_ok=True)
        self.head = ""

    def add(self, name: str, data: bytes) -> str:
        """Write `data` as `name` with a hash before its suffix; return its URL from index.html."""
        path = PurePosixPath(name.replace("/", "-"))
        hashed = f"{path.stem}-{fingerprint(data)}{path.suffix}"
        (self.folder / hashed).write_bytes(data)
        return f"{FOLDER}/{hashed}"


def head(script: str, stylesheet: str, inline_script: str) -> str:
    """The content security policy, which allows no other origin, then the entry points."""
    inline = base64.b64encode(hashlib.sha256(inline_script.encode()).digest()).decode()
    policy = [
        "default-src 'self'",
        # PyScript starts its worker from a blob and passes its hooks there as source text.
        f"script-src 'self' blob: 'unsafe-eval' 'wasm-unsafe-eval' 'sha256-{inline}'",
        "worker-src 'self' blob:",
        "connect-src 'self' blob: data:",
        "style-src 'self' 'unsafe-inline'",
        "img-src 'self' blob: data:",
        "font-src 'self' data:",
        "object-src 'none'",
        "base-uri 'none'",
        "form-action 'none'",
    ]
    return (
        f'<meta http-equiv="Content-Security-Policy" content="{"; ".join(policy)}">\n'
        f'<link rel="stylesheet" href="{stylesheet}">\n'
        f'<script type="module" src="{script}"></script>'
    )
