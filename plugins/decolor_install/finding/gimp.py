"""Finds each GIMP, and its plug-ins folder."""

import plistlib
import re
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from xml.parsers.expat import ExpatError

from decolor_install.finding import sandboxes
from decolor_install.finding.targets import Findings, Target
from decolor_install.system.machine import Machine, matches
from decolor_install.system.processes import run

Version = tuple[int, int]
FLATPAK = "org.gimp.GIMP"
USUAL_PYTHONS = {"Flatpak": ("3.13",), "Snap": ("3.12",)}
START_AND_QUIT = ("--no-interface", "--new-instance", "--no-fonts", "--quit")
LOAD_BINDINGS = "import gi; gi.require_version('Gimp', '3.0')"


@dataclass(frozen=True)
class Gimp:
    version: Version
    profiles: Path  # holds one profile folder for each version
    kind: str = ""
    command: tuple[str, ...] = ()
    pythons: tuple[str, ...] = ()


def find_gimp(machine: Machine) -> Findings:
    found = Findings()
    search = {"linux": _on_linux, "macos": _on_macos, "windows": _on_windows}[machine.system]
    installed = list(search(machine))
    redirected = machine.variables.get("GIMP3_DIRECTORY")
    for gimp in sorted(installed, key=lambda gimp: not gimp.command):
        label = f"GIMP {_text(gimp.version)}" + (f" ({gimp.kind})" if gimp.kind else "")
        profile = machine.home / redirected if redirected else gimp.profiles / _text(gimp.version)
        # GIMP takes over an older version's settings only if its profile folder does not exist yet.
        inherits = not redirected and not profile.exists() and any(_profiles(gimp.profiles))
        made_by_another = any(target.folder.parent == profile for target in found.targets)
        if gimp.version < (3, 0):
            found.notes.append(
                f"{label} cannot run Decolor: GIMP 3 is needed (https://www.gimp.org/downloads/)."
            )
        elif inherits and not gimp.command and not made_by_another:
            found.notes.append(
                f"Start {label} once, so that it takes over your settings. "
                f"Then run {machine.installer} again."
            )
        else:
            first_start = (*gimp.command, *START_AND_QUIT) if gimp.command and not profile.exists() else ()
            found.add(Target("GIMP", label, profile / "plug-ins", None, gimp.pythons, first_start))

    # A profile folder also reveals a GIMP that is installed somewhere unusual.
    if redirected and (machine.home / redirected).is_dir():
        found.add(Target("GIMP", "GIMP 3", machine.home / redirected / "plug-ins"))
    for base, pythons in _profile_bases(machine, installed):
        for version, profile in _profiles(base):
            if version >= (3, 0):
                found.add(Target("GIMP", f"GIMP {_text(version)}", profile / "plug-ins", None, pythons))
            elif version == (2, 10) and not installed and max(_profiles(base))[0] == version:
                found.notes.append(f"{profile} is GIMP 2.10's, which cannot run Decolor: GIMP 3 is needed.")

    distributed = any(gimp.version >= (3, 0) and gimp.command[:1] == ("/usr/bin/gimp",) for gimp in installed)
    if distributed and not run(["/usr/bin/python3", "-c", LOAD_BINDINGS]).succeeded:
        found.notes.append(
            "This GIMP shows no Python plug-ins until its Python support is installed "
            "(Debian and Ubuntu: sudo apt install python3-gi gir1.2-gimp-3.0)."
        )
    return found


def _profile_bases(machine: Machine, installed: list[Gimp]) -> Iterator[tuple[Path, tuple[str, ...]]]:
    yield machine.config / "GIMP", ()
    if machine.system == "windows":
        for store in matches(machine.data, "Packages/GIMP*/LocalCache/Roaming/GIMP"):
            yield store, ()
    for gimp in installed:
        if gimp.kind == "Flatpak":
            yield machine.home / ".var/app" / FLATPAK / "config/GIMP", gimp.pythons


def _on_linux(machine: Machine) -> Iterator[Gimp]:
    profiles = machine.config / "GIMP"
    programs = [path for name in ("gimp", "gimp-3", "gimp-3.0", "gimp-3.2") if (path := machine.which(name))]
    for program in {path.resolve(): path for path in reversed(programs)}.values():
        is_snap = program.resolve().name == "snap"
        if not is_snap and (version := _version(run([program, "--version"], timeout=60).output, r"\.\d+")):
            yield Gimp(version, profiles, command=(str(program),))
    for image in machine.applications("[Gg][Ii][Mm][Pp]*.[Aa]pp[Ii]mage"):
        # Never run an AppImage: a file in a downloads folder may not be trusted.
        yield Gimp(
            _version(image.name) or max(_profiles(profiles), default=((3, 0),))[0], profiles, "AppImage"
        )
    for box, starter, arguments in (
        (sandboxes.flatpak(machine, FLATPAK), machine.which("flatpak"), ("run", FLATPAK)),
        (sandboxes.snap(machine, "gimp"), machine.which("snap"), ("run", "gimp")),
    ):
        if box:
            version = _newest_program(box.programs) or (3, 0)
            yield Gimp(
                version,
                _sandbox_profiles(machine, box, version),
                box.kind,
                (str(starter), *arguments) if starter else (),
                box.pythons or USUAL_PYTHONS[box.kind],
            )


def _sandbox_profiles(machine: Machine, box: sandboxes.Sandbox, version: Version) -> Path:
    if box.kind == "Snap" and version >= (3, 2):
        return machine.home / ".config/GIMP"  # it asks snapd for the real home, and ignores XDG_CONFIG_HOME
    return (machine.config if "xdg-config/GIMP" in box.permissions else box.config) / "GIMP"


def _on_macos(machine: Machine) -> Iterator[Gimp]:
    for app in machine.applications("[Gg][Ii][Mm][Pp]*.app"):
        try:
            facts = plistlib.loads((app / "Contents/Info.plist").read_bytes())
        except (OSError, ValueError, ExpatError):
            facts = {}
        if version := _version(f"{facts.get('CFBundleShortVersionString')} {app.name}"):
            command = tuple(map(str, matches(app, "Contents/MacOS/gimp")))
            yield Gimp(version, machine.config / "GIMP", command=command)


def _on_windows(machine: Machine) -> Iterator[Gimp]:
    for programs in machine.applications("GIMP*/bin"):
        if version := _newest_program(programs):
            command = tuple(map(str, matches(programs, f"gimp-console-{_text(version)}.exe")))
            yield Gimp(version, machine.config / "GIMP", command=command)
    stored = matches(machine.data, "Packages/GIMP*")
    if stored and not any(matches(base, "3.*") for base, _ in _profile_bases(machine, [])):
        # The Store's folder does not tell the version, so both profiles are made ready.
        for version in ((3, 0), (3, 2)):
            yield Gimp(version, machine.config / "GIMP", "Microsoft Store")


def _profiles(base: Path) -> list[tuple[Version, Path]]:
    folders = [
        path for path in matches(base, "*.*") if re.fullmatch(r"\d+\.\d+", path.name) and path.is_dir()
    ]
    return [(version, path) for path in folders if (version := _version(path.name))]


def _newest_program(folder: Path) -> Version | None:
    return max(filter(None, (_version(path.name) for path in matches(folder, "gimp-[0-9]*"))), default=None)


def _version(text: str, followed_by: str = "") -> Version | None:
    match = re.search(r"(\d+)\.(\d+)" + followed_by, text)
    return (int(match[1]), int(match[2])) if match else None


def _text(version: Version) -> str:
    return "{}.{}".format(*version)
