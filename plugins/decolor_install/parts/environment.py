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
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from decolor_install.parts.pip import pip
from decolor_install.system.machine import PROGRAM, matches
from decolor_install.system.messages import InstallError, last_lines, say
from decolor_install.system.processes import Outcome, run
from decolor_install.system.transaction import File

NAME_PATTERN = r"environment-[0-9a-f]{8}"
ADD_PROGRAM_TO_PATH = (
    f"import os, sys; program = os.path.join(os.path.dirname(sys.prefix), '{PROGRAM}'); "
    "sys.path += [program, os.path.join(program, 'plugins')]\n"
)
LIST_DAMAGE = """
import base64, csv, hashlib, importlib.metadata, sys
for name in ["decolor-launcher", *sys.argv[1:]]:
    importlib.metadata.distribution(name)
for package in importlib.metadata.distributions():
    for name, recorded, _ in filter(None, csv.reader((package.read_text("RECORD") or "").splitlines())):
        path = package.locate_file(name)
        if not name.endswith(".pyc") and not path.is_file():
            print(name, "is missing")
        elif not name.endswith(".pyc") and recorded.startswith("sha256="):
            actual = base64.urlsafe_b64encode(hashlib.sha256(path.read_bytes()).digest()).decode()
            if actual.rstrip("=") != recorded[7:].rstrip("="):
                print(name, "is changed")
"""
# Lists the files that failed their checksums right after installing, as those of a distribution's patched pip
# do. They do not count as damage later.
AS_DELIVERED = "as-delivered.txt"


@dataclass(frozen=True)
class Environment:
    folder: Path

    @classmethod
    def new(cls, parent: Path) -> "Environment":
        """An environment under a fresh name: a venv cannot be moved, and the old one must stay usable."""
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
                "This Python lacks its venv module. Install it and try again.\n"
                "On Debian and Ubuntu: sudo apt install python3-venv"
            )
        outcome = run([sys.executable, "-I", "-m", "venv", self.folder], timeout=None)
        if not outcome.succeeded:
            raise InstallError(
                f"Python could not make an environment in {self.folder}:\n{last_lines(outcome.output)}"
            )

    def fill(self, requirements: list[str], heic: list[str]) -> None:
        """Install the dependencies through a stub wheel, from which pip also makes the `decolor` launcher."""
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
        try:  # HEIC is an extra, not a dependency, because its wheel is under the GPL
            pip(self.python, ["install", "--no-compile", *heic], "HEIC support")
        except InstallError:
            say("HEIC support could not be downloaded. Converting such a file will say how to add it.")
        (self.folder / AS_DELIVERED).write_bytes(self._list_damage().output.encode())

    def damage(self, requirements: list[str]) -> str:
        """The first fault found in the environment, or ""."""
        names = [
            re.split(r"[^\w.-]", requirement)[0] for requirement in requirements if ";" not in requirement
        ]
        outcome = self._list_damage(names)
        if not outcome.succeeded:
            return last_lines(outcome.output, 1).strip() or "its Python crashes"
        delivered = self.folder / AS_DELIVERED
        known = delivered.read_bytes().decode(errors="replace").splitlines() if delivered.is_file() else []
        return next((line for line in outcome.output.splitlines() if line not in known), "")

    def _list_damage(self, packages: Sequence[str] = ()) -> Outcome:
        return run([self.python, "-I", "-X", "utf8", "-c", LIST_DAMAGE, *packages])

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
