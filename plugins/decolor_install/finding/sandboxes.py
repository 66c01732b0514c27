"""Reads installed Flatpaks and Snaps off the disk, without starting them."""

import re
from dataclasses import dataclass
from pathlib import Path

from decolor_install.system.machine import Machine, matches


@dataclass(frozen=True)
class Sandbox:
    kind: str
    programs: Path  # its bin folder
    config: Path  # what XDG_CONFIG_HOME is inside it
    data: Path
    pythons: tuple[str, ...]  # empty if none was found
    permissions: str = ""


def flatpak(machine: Machine, name: str) -> Sandbox | None:
    installations = [machine.data / "flatpak", machine.root / "var/lib/flatpak"]
    apps = [app for place in installations for app in matches(place, f"app/{name}/current/active/metadata")]
    if not apps:
        return None
    metadata = apps[0].read_text(encoding="utf-8", errors="replace")
    files = apps[0].with_name("files")
    prefixes = [files]
    if runtime := re.search(r"^runtime=(\S+)", metadata, re.MULTILINE):
        prefixes += [place / "runtime" / runtime[1] / "active/files" for place in installations]
    private = machine.home / ".var/app" / name
    return Sandbox(
        "Flatpak", files / "bin", private / "config", private / "data", _pythons(prefixes), metadata
    )


def snap(machine: Machine, name: str) -> Sandbox | None:
    mounts = [machine.root / folder / name / "current" for folder in ("snap", "var/lib/snapd/snap")]
    mount = next((mount for mount in mounts if mount.is_dir()), None)
    if mount is None:
        return None
    private = machine.home / "snap" / name / "current"
    if not private.exists():
        # snapd makes `current` at the first start, as a link, and fails if it finds a folder there.
        private = private.with_name(mount.resolve().name)
    pythons = _pythons([mount / "usr", mount])
    return Sandbox("Snap", mount / "usr/bin", private / ".config", private / ".local/share", pythons)


def _pythons(prefixes: list[Path]) -> tuple[str, ...]:
    folders = [path.parent for prefix in prefixes for path in matches(prefix, "lib/python3.[1-9][0-9]/os.py")]
    return tuple(sorted({folder.name.removeprefix("python") for folder in folders}))
