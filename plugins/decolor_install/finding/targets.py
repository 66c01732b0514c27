"""A place where a plug-in goes."""

from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Literal

Editor = Literal["GIMP", "Krita"]
MENUS: dict[Editor, str] = {
    "GIMP": "Filters > Decolor..., or Colors > Desaturate > Decolor...",
    "Krita": "Filter > Adjust > Decolor...",
}


@dataclass(frozen=True)
class Target:
    editor: Editor
    label: str
    folder: Path  # GIMP's plug-ins folder, or Krita's resource folder
    kritarc: Path | None = None
    # Python versions, such as "3.13", that get their own numpy: a sandbox cannot reach the private
    # environment.
    sandbox_pythons: tuple[str, ...] = ()
    first_start: tuple[str, ...] = ()  # a command that makes a never-started GIMP create its profile
    kritarunner: Path | None = None  # kritarunner's resource folder, which is not Krita's

    @property
    def package(self) -> Path:
        return self.folder / ("decolor" if self.editor == "GIMP" else "pykrita/decolor_krita")

    @property
    def vendor(self) -> Path:
        return self.package / "vendor"

    @property
    def runtime(self) -> Path:
        """The file that names the worker's Python."""
        return self.vendor / "runtime.json"

    def shares_folder(self, other: "Target") -> bool:
        return self.folder.resolve() == other.folder.resolve()


@dataclass
class Findings:
    targets: list[Target] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def add(self, target: Target) -> None:
        """Add a target. Editors that share a folder are merged, since one plug-in must suit them all."""
        for index, known in enumerate(self.targets):
            if known.shares_folder(target) and known.kritarc == target.kritarc:
                pythons = tuple(sorted({*known.sandbox_pythons, *target.sandbox_pythons}))
                self.targets[index] = replace(known, sandbox_pythons=pythons)
                return
        self.targets.append(target)
