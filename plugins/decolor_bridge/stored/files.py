"""Writing a user's file so that a failure leaves the old one whole."""

import contextlib
import os
from pathlib import Path

from decolor_bridge.errors import BridgeError


def write_atomically(path: Path, content: bytes) -> None:
    """Write beside `path`, then rename. Raises BridgeError."""
    target = path.resolve()  # write through a symbolic link, rather than replace it
    draft = target.with_name(f".decolor-{os.getpid()}.tmp")
    try:
        target.parent.mkdir(parents=True, exist_ok=True)
        draft.write_bytes(content)
        draft.replace(target)
    except OSError as error:
        with contextlib.suppress(OSError):
            draft.unlink()
        raise BridgeError(f"Decolor cannot write {path} ({error.strerror}).") from None
