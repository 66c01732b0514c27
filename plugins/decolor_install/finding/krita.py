"""Finds each Krita, its resource folder and its settings file."""

import contextlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from decolor_install.finding import kritarc, sandboxes
from decolor_install.finding.targets import Findings, Target
from decolor_install.system.machine import Machine, matches
from decolor_install.system.processes import run

USUAL_PYTHONS = ("3.10", "3.13")  # Krita 5.2; Krita 5.3 and 6
PROGRAMS = {
    "linux": "[Kk]rita*.[Aa]pp[Ii]mage",
    "windows": "[Kk]rita*/bin/krita.exe",
    "macos": "[Kk]rita*.app",
}
APP_STORE_HOME = "Library/Containers/org.kde.krita/Data"
FIND_QT = "from importlib.util import find_spec as find; assert find('PyQt5') or find('PyQt6')"


def find_krita(machine: Machine) -> Findings:
    found = Findings()
    variables = {"HOME": str(machine.home), **machine.variables}
    for target in _candidates(machine):
        moved = target.kritarc and kritarc.resource_folder(kritarc.read(target.kritarc), variables)
        if "\N{REPLACEMENT CHARACTER}" in str(moved):
            found.notes.append(
                f"The resource folder in {target.kritarc} is not UTF-8. Name it with --krita-dir."
            )
            moved = None
        # Inside the Microsoft Store package, the usual path is redirected to Krita's private folder.
        if (
            moved
            and moved.is_absolute()
            and not ("Microsoft" in target.label and moved == machine.config / "krita")
        ):
            target = replace(target, folder=moved)
        found.add(target)
    if (
        machine.which("krita") == Path("/usr/bin/krita")
        and not run(["/usr/bin/python3", "-c", FIND_QT]).succeeded
    ):
        found.notes.append(
            "This Krita shows no Python plug-ins until PyQt is installed "
            "(Debian and Ubuntu: sudo apt install python3-pyqt5)."
        )
    if any("Snap" in target.label for target in found.targets):
        found.notes.append(
            "Krita's Snap may be built without Python. "
            "If it has no Tools > Scripts menu, use the AppImage or Flatpak."
        )
    if any("App Store" in target.label for target in found.targets):
        found.notes.append(
            "The App Store's Krita is signed so that it may refuse to load numpy. "
            "If Decolor says that it has none, use the Krita from krita.org."
        )
    return found


def usual_krita(machine: Machine) -> Target:
    """Where a Krita outside any sandbox keeps its files, whether or not there is one."""
    resources, settings = {
        "linux": (machine.data / "krita", machine.config),
        "windows": (machine.config / "krita", machine.data),
        "macos": (machine.data / "Krita", machine.home / "Library/Preferences"),
    }[machine.system]
    return _target("Krita", resources, settings)


def _target(label: str, resources: Path, settings: Path, pythons: tuple[str, ...] = ()) -> Target:
    runner = resources.with_name("kritarunner")
    return Target("Krita", label, resources, settings / "kritarc", pythons, kritarunner=runner)


def _candidates(machine: Machine) -> Iterator[Target]:
    usual = usual_krita(machine)
    program = machine.which("krita")
    on_path = program is not None and program.resolve().name != "snap"
    has_settings = usual.kritarc is not None and usual.kritarc.exists()
    if on_path or has_settings or usual.folder.exists() or machine.applications(PROGRAMS[machine.system]):
        yield usual
    if machine.system == "windows":
        for package in matches(machine.data, "Packages/49800Krita*"):
            private = package / "LocalCache"
            # Windows redirects a Store app's file only if it does not already exist in the usual place.
            shared = has_settings and not (private / "Local/kritarc").exists()
            settings = machine.data if shared else private / "Local"
            yield _target("Krita (Microsoft Store)", private / "Roaming/krita", settings)
    if machine.system == "macos":
        for library in matches(machine.home / APP_STORE_HOME, "Library"):  # macOS may deny looking
            resources, settings = library / "Application Support/krita", library / "Preferences"
            # That build has no kritarunner.
            yield Target("Krita", "Krita (App Store)", resources, settings / "kritarc", USUAL_PYTHONS)
    if machine.system == "linux":
        for box in (sandboxes.flatpak(machine, "org.kde.krita"), sandboxes.snap(machine, "krita")):
            if box:
                yield _target(
                    f"Krita ({box.kind})", box.data / "krita", box.config, box.pythons or USUAL_PYTHONS
                )


def krita_is_running(machine: Machine) -> bool:
    if machine.system == "windows":
        return "krita.exe" in run(["tasklist", "/NH", "/FI", "IMAGENAME eq krita.exe"]).output.lower()
    if machine.system == "macos":
        return run(["pgrep", "-xi", "krita"]).succeeded
    for name in matches(machine.root, "proc/[0-9]*"):
        with contextlib.suppress(OSError):  # it may have just ended
            if name.stat().st_uid == os.getuid() and (name / "comm").read_bytes().strip() == b"krita":
                return True
    return False
