"""Unpacks a bundle's numpy into the user's cache.

It must not be loaded from the plug-in's folder: Krita deletes that to import a newer zip, and Windows cannot
delete a loaded library.
"""

import os
import re
import shutil
import sys
import zipfile
import zlib
from collections.abc import Iterator
from importlib.machinery import EXTENSION_SUFFIXES
from pathlib import Path

from decolor_bridge.errors import BridgeError

THIS_PYTHON = EXTENSION_SUFFIXES[0]
FOR_ONE_PYTHON = re.compile(r".*\.cp(ython-)?3\d+[^/]*\.(so|pyd)")


def unpack(vendor: Path) -> Iterator[Path]:
    """Unpack each numpy archive that suits this Python, repairing changed files, and yield its folder."""
    for path in sorted(vendor.glob("numpy-*.zip")):
        # On macOS the extension suffix does not name the architecture, so go by the archive's name.
        if sys.platform == "darwin" and os.uname().machine not in path.name:
            continue
        try:
            with zipfile.ZipFile(path) as archive:
                if not any(name.endswith(THIS_PYTHON) for name in archive.namelist()):
                    continue
                folder = _cache() / vendor.parent.name / path.stem
                _renew(archive, folder)
        except OSError as error:
            raise BridgeError(
                f"Decolor cannot unpack its numpy: {error.strerror} ({error.filename or _cache()}). "
                "It needs the right to write there, and 100 MB of room."
            ) from None
        for other in folder.parent.iterdir():
            if not (vendor / f"{other.name}.zip").exists():
                shutil.rmtree(other, ignore_errors=True)
        yield folder.resolve()  # Microsoft Store apps get a redirected folder; DLLs need the real path


def _cache() -> Path:
    if sys.platform == "darwin":
        return Path.home() / "Library/Caches/Decolor"
    windows = sys.platform == "win32"
    named = Path(os.environ.get("LOCALAPPDATA" if windows else "XDG_CACHE_HOME", ""))
    usual = Path.home() / ("AppData/Local" if windows else ".cache")
    return (named if named.is_absolute() else usual) / ("Decolor/cache" if windows else "decolor")


def _renew(archive: zipfile.ZipFile, folder: Path) -> None:
    for member in archive.infolist():
        path = folder / member.filename
        for_another = FOR_ONE_PYTHON.fullmatch(path.name) and not path.name.endswith(THIS_PYTHON)
        if for_another or (path.is_file() and zlib.crc32(path.read_bytes()) == member.CRC):
            continue
        path.parent.mkdir(parents=True, exist_ok=True)
        partial = path.with_name(f"{os.getpid()}.partial")  # another editor may be unpacking too
        try:
            partial.write_bytes(archive.read(member))
            partial.replace(path)
        finally:
            partial.unlink(missing_ok=True)
