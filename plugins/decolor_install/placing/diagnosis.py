"""--check: finds what is wrong with an install, and changes nothing."""

import os
from collections.abc import Iterator
from pathlib import Path

from decolor_install.finding import kritarc
from decolor_install.finding.discovery import GIVEN, discover
from decolor_install.finding.targets import Target
from decolor_install.parts import payload
from decolor_install.parts.environment import Environment
from decolor_install.placing.advice import command_advice
from decolor_install.placing.record import Record
from decolor_install.placing.selfcheck import check_command, check_plugin
from decolor_install.system.machine import Machine
from decolor_install.system.messages import say


def diagnose(machine: Machine, installed: Record) -> bool:
    """Print a line for each part. Returns whether all is well."""
    say(f"Decolor {installed.release} in {machine.own_folder}")
    environment = Environment(machine.own_folder / installed.environment)
    damage = environment.damage(installed.requirements)
    working = None if damage else environment
    parts = {
        "the private environment": [damage] if damage else [],
        "the decolor command": list(_command_faults(machine, installed, working)),
    }
    for target in installed.targets:
        parts[_name(target)] = list(_plugin_faults(target, installed, working))

    found = discover(machine)
    hand_placed = {target.editor for target in installed.targets if GIVEN in target.label}
    for target in found.targets:
        same = [known for known in installed.targets if known.folder.resolve() == target.folder.resolve()]
        if not same and target.editor not in hand_placed:
            parts[_name(target)] = ["the plug-in is not installed there"]
        elif same and (
            unserved := set(target.sandbox_pythons).difference(*(one.sandbox_pythons for one in same))
        ):
            parts[_name(same[0])].append(f"it has no numpy for its Python {max(unserved)}")

    for name, faults in parts.items():
        say(f"PROBLEM  {name}: " + "; ".join(faults) if faults else f"ok       {name}")
    notes = found.notes + command_advice(machine, installed)
    if payload.release() != installed.release:
        notes.append(f"This install.py belongs to Decolor {payload.release()}, and would install that.")
    for note in notes:
        say(f"Note: {note}")
    healthy = not any(parts.values())
    say("All is well." if healthy else "To repair this, run install.py again with no option.")
    return healthy


def _name(target: Target) -> str:
    return f"{target.label}, {target.folder}"


def _command_faults(machine: Machine, installed: Record, environment: Environment | None) -> Iterator[str]:
    yield from _damaged_files(installed, [machine.own_folder, machine.command])
    if not environment:
        yield "it needs the private environment"
    elif failure := check_command(
        [machine.command] if installed.is_intact(machine.command) else environment.command, environment
    ):
        yield f"a test conversion failed:\n{failure}"


def _plugin_faults(target: Target, installed: Record, environment: Environment | None) -> Iterator[str]:
    yield from _damaged_files(installed, [target.folder, target.kritarunner or target.folder])
    script = target.package / "decolor.py"
    if target.editor == "GIMP" and script.exists() and not os.access(script, os.X_OK):
        yield f"{script} is not executable, so GIMP skips it"
    if target.kritarc and not kritarc.is_enabled(kritarc.read(target.kritarc)):
        yield f"the plug-in is not enabled in {target.kritarc}"
    if not environment:
        yield "its worker needs the private environment"
    elif target.vendor.is_dir() and (failure := check_plugin(target, environment)):
        yield f"a test conversion failed:\n{failure}"


def _damaged_files(installed: Record, places: list[Path]) -> Iterator[str]:
    paths = [path for path in installed.files if any(map(path.is_relative_to, places))]
    if damaged := [path for path in paths if not installed.is_intact(path)]:
        others = f", as are {len(damaged) - 1} more files" if len(damaged) > 1 else ""
        yield f"{damaged[0]} is {'changed' if damaged[0].exists() else 'missing'}{others}"
