"""Finds a numpy: the editor's own, a private copy, or the Python that the installer recorded."""

import importlib
import json
import re
import site
import sys
import zipfile
import zlib
from collections.abc import Iterator
from pathlib import Path

from decolor_bridge.errors import BridgeError
from decolor_bridge.worker import packed_numpy

VENDOR = Path(__file__).absolute().parents[2]
RUNTIME_VERSION = 1
OLDEST_NUMPY = (1, 24)


def broken_install(cause: str) -> BridgeError:
    """An error that names its cause, and the repair that suits the way this plug-in was installed."""
    try:
        repair = (VENDOR / "repair.txt").read_text(encoding="utf-8", errors="replace").strip()
    except OSError:
        repair = ""
    python = "py -3" if sys.platform == "win32" else "python3"
    usual = (
        f'Run "{python} install.py" in the Decolor folder, or install its zip again; then restart the editor.'
    )
    return BridgeError(f"{cause} {repair or usual}")


def load_numpy() -> bool:
    """Import a numpy that the core can use into this process, if there is one."""
    version = None if _only_an_old_numpy_awaits() else _import_numpy()
    if version is None:
        version = next(filter(None, map(_import_numpy_from, _private_folders())), None)
    return version is not None and version >= OLDEST_NUMPY


def worker_python() -> str:
    """The Python that has numpy. A bundle names its own by a path relative to the plug-in."""
    path = VENDOR / "runtime.json"
    try:
        record = json.loads(path.read_bytes())
    except FileNotFoundError:
        editors = "{}.{}".format(*sys.version_info)
        raise broken_install(
            f"This editor's Python {editors} has no numpy, and Decolor has none of its own that it can load."
        ) from None
    except (OSError, ValueError) as error:
        raise broken_install(f"{path} cannot be read ({error}).") from None
    if not isinstance(record, dict) or record.get("version") != RUNTIME_VERSION:
        raise broken_install(f"{path} was not written for this version of Decolor.")
    python = record.get("python")
    if not isinstance(python, str) or not python:
        raise broken_install(f"{path} names no Python.")
    return str(VENDOR / python)


def _private_folders() -> Iterator[Path]:
    yield VENDOR / "wheels" / "cp{}{}".format(*sys.version_info)
    if not (VENDOR / "runtime.json").exists():  # otherwise any archives are left from an old bundle
        try:
            yield from packed_numpy.unpack(VENDOR)
        except (zipfile.BadZipFile, zlib.error, EOFError) as error:
            raise broken_install(f"Decolor's own numpy is damaged ({error}).") from None
    if sys.flags.isolated:  # the worker, which does not see what `pip install --user` gave
        yield Path(site.getusersitepackages())


def _only_an_old_numpy_awaits() -> bool:
    """Whether `import numpy` would load too old a version. Reads metadata: numpy loads once per process."""
    if "numpy" in sys.modules:
        return False
    from importlib.metadata import distributions

    found = next(iter(distributions(name="numpy")), None)
    return found is not None and _numbers(str(found.version)) < OLDEST_NUMPY


def _import_numpy_from(folder: Path) -> tuple[int, ...] | None:
    if not folder.is_dir():
        return None
    sys.path.insert(0, str(folder))
    importlib.invalidate_caches()
    version = _import_numpy()
    if version is None:
        sys.path.remove(str(folder))
    return version


def _import_numpy() -> tuple[int, ...] | None:
    try:
        return _numbers(importlib.import_module("numpy").__version__)
    except Exception:  # a numpy built for another Python fails in many ways
        for name in [name for name in sys.modules if name.partition(".")[0] == "numpy"]:
            del sys.modules[name]
        return None


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(int(number) for number in re.findall(r"\d+", version)[:2])
