"""What goes where: the files of the program and of each plug-in, read from this copy of the project."""

import ast
import json
import re
from pathlib import Path
from typing import Any

from decolor_install.finding.targets import Target
from decolor_install.system.machine import matches
from decolor_install.system.messages import InstallError
from decolor_install.system.transaction import File, Files

PLUGINS = Path(__file__).resolve().parents[2]
# A source tree has the core and the licence one level up; a wheel has all its packages side by side.
SOURCE = PLUGINS if (PLUGINS / "decolor_core").is_dir() else PLUGINS.parent
LITTER = re.compile(r"\..*|.*(\.pyc|\.orig|~|\.decolor-(new|old))|Thumbs\.db|desktop\.ini")
FORWARDER = """# kritarunner does not look among Krita's plug-ins, so this stands in for Decolor's.
import sys

sys.path.insert(0, {})
del sys.modules[__name__]
import decolor_krita
"""


def release() -> str:
    return _assigned("decolor_core/__init__.py", r'^__version__ = ("[^"]+")')


def requirements(name: str = "dependencies") -> list[str]:
    """The dependencies, or those of an extra."""
    # Python 3.10 has no TOML reader, but a TOML list of strings is also a Python one.
    return list(_assigned("pyproject.toml", rf"^{name} = (\[.*?\])\s*$"))


def program(folder: Path) -> Files:
    """A copy of the project, installer included, so that the checkout can be deleted."""
    files = {
        folder / name: File(_read(SOURCE / name)) for name in ("install.py", "pyproject.toml", "LICENSE")
    }
    files |= _package("core", folder)
    for name in ("bridge", "cli", "files", "gimp", "install", "krita"):
        files |= _package(name, folder / "plugins")
    return files


def plugin(target: Target, python: Path | str | None, repair: str) -> Files:
    """A plug-in with its own core and bridge.

    `python` runs the worker where the editor has no numpy. `repair` ends its messages about a broken install.
    """
    files = _package("core", target.vendor) | _package("bridge", target.vendor)
    in_a_wheel = matches(PLUGINS, "decolor-*.dist-info/licenses/LICENSE")
    files[target.package / "LICENSE"] = File(_read(in_a_wheel[0] if in_a_wheel else SOURCE / "LICENSE"))
    files[target.vendor / "repair.txt"] = File(repair.encode(errors="backslashreplace"))
    if python:
        files[target.runtime] = File(json.dumps({"version": 1, "python": str(python)}).encode())
    if target.editor == "GIMP":
        files |= _package("gimp", target.vendor)
        files[target.package / "decolor.py"] = script("decolor_gimp/decolor.py")
    else:
        files |= _package("krita", target.package.parent)
        for folder, name in (("pykrita", "decolor_krita.desktop"), ("actions", "decolor_krita.action")):
            files[target.folder / folder / name] = File(_read(PLUGINS / "decolor_krita" / name))
            del files[target.package / name]
    if target.kritarunner:
        forwarder = FORWARDER.format(ascii(str(target.package.parent)))
        files[target.kritarunner / "pykrita/decolor_krita.py"] = File(forwarder.encode())
    return files


def script(relative: str) -> File:
    # Git on Windows may have made the line ends CRLF, which breaks the shebang line elsewhere.
    return File(_read(PLUGINS / relative).replace(b"\r\n", b"\n"), executable=True)


def _package(name: str, parent: Path) -> Files:
    folder = (SOURCE if name == "core" else PLUGINS) / f"decolor_{name}"
    _read(folder / "__init__.py")
    return {
        parent / path.relative_to(folder.parent): File(path.read_bytes())
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(map(LITTER.fullmatch, path.relative_to(folder).parts))
    }


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except FileNotFoundError:
        raise InstallError(f"This copy of Decolor lacks {path}. Get a fresh copy.") from None


def _assigned(relative: str, pattern: str) -> Any:
    match = re.search(pattern, _read(SOURCE / relative).decode(errors="replace"), re.MULTILINE | re.DOTALL)
    if not match:
        raise InstallError(f"{SOURCE / relative} is damaged. Get a fresh copy of Decolor.")
    return ast.literal_eval(match[1])
