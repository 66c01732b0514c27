"""The record of an install: all that upgrading, checking and uninstalling need to know."""

import hashlib
import json
from dataclasses import dataclass, field
from pathlib import Path

from decolor_install.finding.targets import MENUS, Target
from decolor_install.system.messages import InstallError

FORMAT_VERSION = 1
NAME = "installed.json"


class DamagedRecord(InstallError):
    pass


@dataclass
class Record:
    release: str = ""
    environment: str = ""  # a folder's name, beside the record
    requirements: list[str] = field(default_factory=list)
    targets: list[Target] = field(default_factory=list)
    files: dict[Path, str] = field(default_factory=dict)  # with their digests
    folders: list[Path] = field(default_factory=list)  # only those that did not exist before
    kritarcs: dict[Path, str] = field(default_factory=dict)  # with the text that was added at their end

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


def digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def read_record(own_folder: Path) -> Record | None:
    path = own_folder / NAME
    try:
        content = json.loads(path.read_bytes())
        if content["version"] > FORMAT_VERSION:
            raise InstallError(
                f"A newer Decolor is installed in {own_folder}. Use that release's install.py."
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
        raise DamagedRecord(f"{path} is damaged. Running install.py with no option writes it anew.") from None
