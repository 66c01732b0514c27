"""When an original must not be replaced by its gray, unless --force is given."""

import os
import stat
from pathlib import Path

from decolor_files.problem import Problem, Remark
from decolor_files.source import CAMERA_RAW

from .sources import is_backup

_WRITABLE = stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH


def check_original(path: Path) -> None:
    """Refuse a file that its permissions or its name mark as one to keep."""
    # Renaming over a file ignores its permissions, and so does os.access for root.
    if not (path.stat().st_mode & _WRITABLE and os.access(path, os.W_OK)):
        raise _refusal(path, "it is read-only")
    # A shell's wildcard names these too, and a symbolic link is written through.
    for name, subject in ((path, "it"), (path.resolve(), "the file that it links to")):
        if is_backup(name):
            raise _refusal(path, f"{subject} is named as a backup")
        if name.suffix.lower() in CAMERA_RAW:
            raise _refusal(path, f"{subject} is named as a camera raw file")


def check_losses(path: Path, notes: list[str]) -> None:
    """Refuse a file whose conversion, going by its notes, lost more than colour."""
    if losses := dict.fromkeys(note for note in notes if not isinstance(note, Remark)):
        raise _refusal(path, f"its gray would lose more than colour ({'; '.join(losses)})")


def _refusal(path: Path, reason: str) -> Problem:
    return Problem(f"left as it is, since {reason}; --force replaces it anyway", path)
