"""What goes where: the files of the program and of each plug-in, read from this copy of the project."""

import ast
import json
import re
from pathlib import Path
from typing import Any

from decolor_install.finding.targets import Target
from decolor_install.system.messages import InstallError
from decolor_install.system.transaction import File

SOURCE = Path(__file__).resolve().parents[3]
LITTER = re.compile(r"\..*|.*(\.pyc|\.orig|~|\.decolor-(new|old))|Thumbs\.db|desktop\.ini")
FORWARDER = """# kritarunner does not look among Krita's plug-ins, so this stands in for Decolor's.
import sys

sys.path.insert(0, {})
del sys.modules[__name__]
import decolor_krita
"""
Files = dict[Path, File]


def release() -> str:
    return _assigned("decolor_core/__init__.py", r'^__version__ = ("[^"]+")')


def requirements() -> list[str]:
    # Python 3.10 has no TOML reader, but a TOML list of strings is also a Python one.
    return list(_assigned("pyproject.toml", r"^dependencies = (\[.*?^\])"))


def program(folder: Path) -> Files:
    """A copy of the project, installer included, so that the checkout can be deleted."""
    files = {folder / name: File(_read(name)) for name in ("install.py", "pyproject.toml", "LICENSE")}
    files |= _package("decolor_core", folder)
    for name in ("bridge", "cli", "files", "gimp", "install", "krita"):
        files |= _package(f"plugins/decolor_{name}", folder / "plugins")
    return files


def plugin(target: Target, python: Path | None) -> Files:
    """A plug-in with its own core and bridge. `python` runs the worker where the editor has no numpy."""
    files = _package("decolor_core", target.vendor) | _package("plugins/decolor_bridge", target.vendor)
    files[target.package / "LICENSE"] = File(_read("LICENSE"))
    if python:
        files[target.vendor / "runtime.json"] = File(
            json.dumps({"version": 1, "python": str(python)}).encode()
        )
    if target.editor == "GIMP":
        files |= _package("plugins/decolor_gimp", target.vendor)
        # Git on Windows may have made the line ends CRLF, which breaks the first line elsewhere.
        script = _read("plugins/decolor_gimp/decolor.py").replace(b"\r\n", b"\n")
        files[target.package / "decolor.py"] = File(script, executable=True)
    else:
        files |= _package("plugins/decolor_krita", target.package.parent)
        for folder, name in (("pykrita", "decolor_krita.desktop"), ("actions", "decolor_krita.action")):
            files[target.folder / folder / name] = File(_read(f"plugins/decolor_krita/{name}"))
            del files[target.package / name]
    if target.kritarunner:
        forwarder = FORWARDER.format(ascii(str(target.package.parent)))
        files[target.kritarunner / "pykrita/decolor_krita.py"] = File(forwarder.encode())
    return files


def _package(relative: str, parent: Path) -> Files:
    folder = SOURCE / relative
    _read(f"{relative}/__init__.py")
    return {
        parent / path.relative_to(folder.parent): File(path.read_bytes())
        for path in sorted(folder.rglob("*"))
        if path.is_file() and not any(map(LITTER.fullmatch, path.relative_to(folder).parts))
    }


def _read(relative: str) -> bytes:
    try:
        return (SOURCE / relative).read_bytes()
    except FileNotFoundError:
        raise InstallError(f"This copy of Decolor lacks {SOURCE / relative}. Download it again.") from None


def _assigned(relative: str, pattern: str) -> Any:
    match = re.search(pattern, _read(relative).decode(), re.MULTILINE | re.DOTALL)
    if not match:
        raise InstallError(f"{SOURCE / relative} is damaged. Download Decolor again.")
    return ast.literal_eval(match[1])
