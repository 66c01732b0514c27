"""Where things are on each operating system."""

import os
import shutil
import sys
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

System = Literal["linux", "macos", "windows"]
PROGRAM = "program"  # the copy of the project, beside the environment


@dataclass(frozen=True)
class Machine:
    """The system, home and variables that the installer may look at. Tests substitute their own."""

    system: System
    home: Path
    variables: Mapping[str, str]
    root: Path = Path("/")
    plugins_only: bool = False  # the user has the command from pip, and runs `decolor install-plugins`

    @classmethod
    def this(cls, plugins_only: bool) -> "Machine":
        systems: dict[str, System] = {"win32": "windows", "darwin": "macos"}
        return cls(systems.get(sys.platform, "linux"), Path.home(), os.environ, plugins_only=plugins_only)

    @property
    def installer(self) -> str:
        """What the user ran, for advice to run it again."""
        return "decolor install-plugins" if self.plugins_only else "install.py"

    @property
    def python(self) -> str:
        """The command for Python. A bare `py` would follow install.py's shebang, and may find no Python."""
        return "py -3" if self.system == "windows" else "python3"

    def folder(self, variable: str, default: str) -> Path:
        """The folder that a variable names, else one in the home folder. XDG ignores relative paths."""
        named = Path(self.variables.get(variable, ""))
        return named if named.is_absolute() else self.home / default

    @property
    def config(self) -> Path:
        if self.system == "linux":
            return self.folder("XDG_CONFIG_HOME", ".config")
        return self.folder("APPDATA", "AppData/Roaming") if self.system == "windows" else self.data

    @property
    def data(self) -> Path:
        if self.system == "linux":
            return self.folder("XDG_DATA_HOME", ".local/share")
        if self.system == "windows":
            return self.folder("LOCALAPPDATA", "AppData/Local")
        return self.home / "Library/Application Support"

    @property
    def own_folder(self) -> Path:
        """Holds the private environment, a copy of the program and the record of the install."""
        return self.data / ("decolor" if self.system == "linux" else "Decolor")

    @property
    def program(self) -> Path:
        return self.own_folder / PROGRAM

    @property
    def command(self) -> Path:
        return self.home / ".local/bin" / ("decolor.exe" if self.system == "windows" else "decolor")

    def which(self, program: str) -> Path | None:
        found = shutil.which(program, path=self.variables.get("PATH", ""))
        return Path(found) if found else None

    def applications(self, pattern: str) -> list[Path]:
        """What matches a glob in the folders where this system's users keep programs."""
        if self.system == "windows":
            names = ("ProgramFiles", "ProgramW6432", "ProgramFiles(x86)")
            folders = [Path(self.variables[name]) for name in names if self.variables.get(name)]
            folders.append(self.data / "Programs")
        elif self.system == "macos":
            folders = [self.root / "Applications", self.home / "Applications"]
        else:
            names_in_home = (
                "",
                "Applications",
                "AppImages",
                "Apps",
                "Desktop",
                "Downloads",
                "bin",
                ".local/bin",
            )
            folders = [*(self.home / name for name in names_in_home), self.root / "opt"]
        return sorted({path for folder in folders for path in matches(folder, pattern)})


def matches(folder: Path, pattern: str) -> list[Path]:
    """Like glob, but a folder that cannot be read holds nothing."""
    try:
        return sorted(folder.glob(pattern))
    except OSError:
        return []
