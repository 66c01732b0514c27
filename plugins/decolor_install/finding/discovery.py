"""Decides where the plug-ins go: the folders given, else those found, and those of earlier installs."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from decolor_install.finding.gimp import find_gimp
from decolor_install.finding.krita import find_krita, usual_krita
from decolor_install.finding.targets import Findings, Target
from decolor_install.system.machine import Machine, matches

GIVEN = "(in the folder given)"


def discover(
    machine: Machine,
    earlier: Sequence[Target] = (),
    gimp_folders: Sequence[Path] = (),
    krita_folders: Sequence[Path] = (),
) -> Findings:
    chosen = Findings()
    for found, folders, usual in (
        (find_gimp(machine), gimp_folders, Target("GIMP", "GIMP 3", machine.config / "GIMP/3.0/plug-ins")),
        (find_krita(machine), krita_folders, usual_krita(machine)),
    ):
        if not folders:
            chosen.notes += found.notes
        given = [target for folder in folders for target in _given(folder, found.targets or [usual])]
        for target in given or found.targets:
            chosen.add(target)
    for target in earlier:
        if (target.folder.parent if GIVEN in target.label else target.folder).is_dir():
            chosen.add(target)
    return chosen


def possible_copies(machine: Machine, installed: Sequence[Target]) -> list[Target]:
    """Targets that may hold a copy of the plug-in, since a new GIMP copies its predecessor's profile."""
    return discover(machine).targets + [
        Target("GIMP", f"GIMP {folder.parent.name}", folder)
        for target in installed
        if target.editor == "GIMP"
        for folder in matches(target.folder.parent.parent, "[0-9]*.[0-9]*/plug-ins")
    ]


def _given(folder: Path, found: list[Target]) -> list[Target]:
    """The targets for a folder that the user named. An unknown one must suit every editor that was found."""
    same = [target for target in found if target.folder.resolve() == folder.resolve()]
    return same or [
        replace(target, label=f"{target.editor} {GIVEN}", folder=folder, first_start=()) for target in found
    ]
