"""The record of an install: all that upgrading, checking and uninstalling need to know."""

import hashlib
import json
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path

from decolor_install.finding.targets import MENUS, Target
from decolor_install.system.machine import Machine
from decolor_install.system.messages import InstallError

FORMAT_VERSION = 1
NAME = "installed.json"


class DamagedRecord(InstallError):
    pass


@dataclass
class Record:
    release: str = ""
    environment: str = ""  # a folder's name, beside the record; none if only plug-ins were installed
    requirements: list[str] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    files: dict[Path, str] = field(default_factory=dict)  # path to SHA-256
    folders: list[Path] = field(default_factory=list)  # those that the installer created
    kritarcs: dict[Path, str] = field(default_factory=dict)  # path to the text that was appended

    def to_bytes(self) -> bytes:
        targets = [
            {
                "editor": target.editor,
                "label": target.label,
                "folder": str(target.folder),
                "kritarc": target.kritarc and str(target.kritarc),
                "kritarunner": target.kritarunner and str(target.kritarunner),
                "sandbox_pythons": target.sandbox_pythons,
            }
            for target in self.targets
        ]
        content = {
            "version": FORMAT_VERSION,
            "release": self.release,
            "environment": self.environment,
            "requirements": self.requirements,
            "targets": targets,
            "files": {str(path): value for path, value in self.files.items()},
            "folders": [str(path) for path in self.folders],
            "kritarcs": {str(path): text for path, text in self.kritarcs.items()},
        }
        return json.dumps(content, indent=1).encode()

    def is_intact(self, path: Path) -> bool:
        """Whether the install wrote this file, and it is still as written."""
        try:
            return path in self.files and digest(path.read_bytes()) == self.files[path]
        except OSError:
            return False

    def damaged(self, places: Iterable[Path]) -> list[Path]:
        return [path for path in self._below(places) if not self.is_intact(path)]

    def command_files(self, machine: Machine) -> dict[Path, str]:
        """The installed files of the program and the command, as opposed to the plug-ins."""
        return self._below([machine.program, machine.command])

    def adopt_copies(self, candidates: Iterable[Target]) -> None:
        """Record the copies that an editor made of a plug-in, recognised by an identical runtime.json."""
        for copy in candidates:
            if any(map(copy.shares_folder, self.targets)) or not copy.runtime.is_file():
                continue
            mark = digest(copy.runtime.read_bytes())
            originals = [
                known
                for known in self.targets
                if known.editor == copy.editor and self.files.get(known.runtime) == mark
            ]
            for original in originals:
                for path, value in self._below([original.folder]).items():
                    self.files[copy.folder / path.relative_to(original.folder)] = value
            if originals:
                self.targets.append(copy)

    def _below(self, places: Iterable[Path]) -> dict[Path, str]:
        return {
            path: value
            for place in places
            for path, value in self.files.items()
            if path.is_relative_to(place)
        }


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_record(machine: Machine) -> Record | None:
    path = machine.own_folder / NAME
    try:
        content = json.loads(path.read_bytes())
        if content["version"] > FORMAT_VERSION:
            raise InstallError(
                f"A newer Decolor is installed in {machine.own_folder}. Use that release's installer."
            )
        targets = [
            Target(
                entry["editor"],
                entry["label"],
                Path(entry["folder"]),
                entry["kritarc"] and Path(entry["kritarc"]),
                tuple(entry["sandbox_pythons"]),
                kritarunner=entry["kritarunner"] and Path(entry["kritarunner"]),
            )
            for entry in content["targets"]
            if entry["editor"] in MENUS
        ]
        return Record(
            str(content["release"]),
            str(content["environment"]),
            list(content["requirements"]),
            targets,
            {Path(name): value for name, value in content["files"].items()},
            [Path(name) for name in content["folders"]],
            {Path(name): str(text) for name, text in content["kritarcs"].items()},
        )
    except (FileNotFoundError, NotADirectoryError):
        return None
    except (ValueError, KeyError, TypeError, AttributeError):
        raise DamagedRecord(
            f"{path} is damaged. Running {machine.installer} with no option writes it anew."
        ) from None
