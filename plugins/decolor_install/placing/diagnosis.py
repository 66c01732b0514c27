"""--check: finds what is wrong with an install, and changes nothing."""

import os
from collections.abc import Iterable, Iterator
from pathlib import Path

from decolor_install.finding import kritarc
from decolor_install.finding.discovery import GIVEN, discover
from decolor_install.finding.targets import Target
from decolor_install.parts import payload
from decolor_install.parts.environment import Environment
from decolor_install.placing.advice import command_advice, damaged_source
from decolor_install.placing.installation import command_is_free
from decolor_install.placing.record import Record
from decolor_install.placing.selfcheck import check_command, check_plugin
from decolor_install.system.machine import Machine
from decolor_install.system.messages import say


def diagnose(machine: Machine, installed: Record) -> bool:
    """Print a line for each part. Returns whether all is well."""
    say(f"Decolor {installed.release} in {machine.own_folder}")
    found = discover(machine)
    parts, notes = {}, found.notes
    if installed.environment and not machine.plugins_only:
        environment = Environment(machine.own_folder / installed.environment)
        damage = environment.damage(installed.requirements)
        parts["the private environment"] = [damage] if damage else []
        parts["the decolor command"] = list(
            _command_faults(machine, installed, None if damage else environment)
        )
        notes += command_advice(machine, installed)
    for target in installed.targets:
        parts[_name(target)] = list(_plugin_faults(target, installed))

    hand_placed = {target.editor for target in installed.targets if GIVEN in target.label}
    for target in found.targets:
        same = [known for known in installed.targets if known.shares_folder(target)]
        if not same and target.editor not in hand_placed:
            parts[_name(target)] = ["the plug-in is not installed there"]
        elif same and (
            unserved := set(target.sandbox_pythons).difference(*(one.sandbox_pythons for one in same))
        ):
            parts[_name(same[0])].append(f"it has no numpy for its Python {max(unserved)}")

    for name, faults in parts.items():
        say(f"PROBLEM  {name}: " + "; ".join(faults) if faults else f"ok       {name}")
    if payload.release() != installed.release:
        notes.append(
            f"This {machine.installer} belongs to Decolor {payload.release()}, and would install that."
        )
    for note in notes:
        say(f"Note: {note}")
    if not any(parts.values()):
        say("All is well.")
        return True
    say(
        damaged_source(machine, installed) or f"To repair this, run {machine.installer} again with no option."
    )
    return False


def _name(target: Target) -> str:
    return f"{target.label}, {target.folder}"


def _command_faults(machine: Machine, installed: Record, environment: Environment | None) -> Iterator[str]:
    yield from _damaged_files(installed, [machine.own_folder, machine.command])
    if machine.command in installed.files and not command_is_free(machine):
        yield f"{machine.command} may now be another program's, so first move it away"
    if not environment:
        yield "it needs the private environment"
    elif failure := check_command(
        [machine.command] if installed.is_intact(machine.command) else environment.command, environment
    ):
        yield f"a test conversion failed:\n{failure}"


def _plugin_faults(target: Target, installed: Record) -> Iterator[str]:
    yield from _damaged_files(installed, [target.folder, target.kritarunner or target.folder])
    script = target.package / "decolor.py"
    if target.editor == "GIMP" and script.exists() and not os.access(script, os.X_OK):
        yield f"{script} is not executable, so GIMP skips it"
    if target.kritarc and not kritarc.is_enabled(kritarc.read(target.kritarc)):
        yield kritarc.fault(target.kritarc) or f"the plug-in is not enabled in {target.kritarc}"
    if target.vendor.is_dir() and (failure := check_plugin(target)):
        yield f"a test conversion failed:\n{failure}"


def _damaged_files(installed: Record, places: Iterable[Path]) -> Iterator[str]:
    if damaged := installed.damaged(places):
        others = f", as are {len(damaged) - 1} more files" if len(damaged) > 1 else ""
        yield f"{damaged[0]} is {'changed' if damaged[0].exists() else 'missing'}{others}"
    in_the_way = {path for path in damaged if path.is_dir()}
    in_the_way |= {folder for path in damaged for folder in path.parents if _is_no_folder(folder)}
    for path in sorted(in_the_way):
        yield f"{path} is in the way, so first move it away"


def _is_no_folder(path: Path) -> bool:
    return os.path.lexists(path) and not path.is_dir()
