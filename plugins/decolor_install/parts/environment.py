"""The private environment. It holds only the dependencies, so most upgrades keep it and need no network."""

import importlib.util
import os
import re
import secrets
import shlex
import shutil
import sys
import tempfile
import zipfile
from dataclasses import dataclass
from pathlib import Path

from decolor_install.parts.pip import pip
from decolor_install.system.machine import matches
from decolor_install.system.messages import InstallError, last_lines
from decolor_install.system.processes import run
from decolor_install.system.transaction import File

NAME_PATTERN = r"environment-[0-9a-f]{8}"
PROGRAM = "program"  # the copy of the project, beside the environment
ADD_PROGRAM_TO_PATH = (
    f"import os, sys; program = os.path.join(os.path.dirname(sys.prefix), '{PROGRAM}'); "
    "sys.path += [program, os.path.join(program, 'plugins')]\n"
)
FIND_DAMAGE = """
import importlib.metadata, sys
for name in ["decolor-launcher", *sys.argv[1:]]:
    importlib.metadata.distribution(name)
for package in importlib.metadata.distributions():
    for line in (package.read_text("RECORD") or "").splitlines():
        name = line.rsplit(",", 2)[0].strip('"')
        if name and not name.endswith(".pyc") and not package.locate_file(name).exists():
            sys.exit(name + " is missing")
import numpy
"""


@dataclass(frozen=True)
class Environment:
    folder: Path

    @classmethod
    def new(cls, parent: Path) -> "Environment":
        """One with a name of its own: an environment cannot be moved, and the old one must stay usable."""
        return cls(parent / f"environment-{secrets.token_hex(4)}")

    @property
    def python(self) -> Path:
        return self._program("python")

    @property
    def command(self) -> list[Path | str]:
        """Runs `decolor`. -I keeps the user's PYTHONPATH out."""
        return (
            [self._program("decolor")] if os.name == "nt" else [self.python, "-I", self._program("decolor")]
        )

    def _program(self, name: str) -> Path:
        return self.folder / (f"Scripts/{name}.exe" if os.name == "nt" else f"bin/{name}")

    def create(self) -> None:
        if not all(map(importlib.util.find_spec, ("venv", "ensurepip"))):
            raise InstallError(
                "This Python lacks its venv module. Install it and run install.py again.\n"
                "On Debian and Ubuntu: sudo apt install python3-venv"
            )
        outcome = run([sys.executable, "-I", "-m", "venv", self.folder], timeout=None)
        if not outcome.succeeded:
            raise InstallError(
                f"Python could not make an environment in {self.folder}:\n{last_lines(outcome.output)}"
            )

    def fill(self, requirements: list[str]) -> None:
        """Install the dependencies, through a tiny wheel from which pip also makes this system's launcher."""
        info = "decolor_launcher-1.dist-info"
        needs = "".join(f"Requires-Dist: {requirement}\n" for requirement in requirements)
        members = {
            "decolor.pth": ADD_PROGRAM_TO_PATH,
            f"{info}/METADATA": f"Metadata-Version: 2.1\nName: decolor-launcher\nVersion: 1\n{needs}",
            f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
            f"{info}/entry_points.txt": "[console_scripts]\ndecolor = decolor_cli:main\n",
        }
        members[f"{info}/RECORD"] = "".join(f"{name},,\n" for name in [*members, f"{info}/RECORD"])
        with tempfile.TemporaryDirectory() as scratch:
            wheel = Path(scratch, "decolor_launcher-1-py3-none-any.whl")
            with zipfile.ZipFile(wheel, "w") as archive:
                for name, text in members.items():
                    archive.writestr(name, text)
            pip(self.python, ["install", "--no-compile", wheel], "the packages that Decolor needs")

    def damage(self, requirements: list[str]) -> str:
        """What is wrong with it, or nothing."""
        names = [
            re.split(r"[^\w.-]", requirement)[0] for requirement in requirements if ";" not in requirement
        ]
        outcome = run([self.python, "-I", "-c", FIND_DAMAGE, *names])
        return "" if outcome.succeeded else last_lines(outcome.output, 1).strip() or "its Python crashes"

    def launcher(self) -> File:
        if os.name == "nt":
            return File(self._program("decolor").read_bytes(), executable=True)
        command = shlex.join(map(str, self.command))
        return File(os.fsencode(f'#!/bin/sh\nexec {command} "$@"\n'), executable=True)

    def remove(self) -> None:
        shutil.rmtree(self.folder, ignore_errors=True)


def environments(parent: Path) -> list[Environment]:
    """The current one, and any that a killed install left."""
    return [Environment(path) for path in matches(parent, "*") if re.fullmatch(NAME_PATTERN, path.name)]


def is_launcher(path: Path) -> bool:
    """Whether the installer wrote this command, and not pip or the user."""
    return path.is_file() and re.search(NAME_PATTERN.encode(), path.read_bytes()) is not None
