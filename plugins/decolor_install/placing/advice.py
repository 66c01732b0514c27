"""What to tell the user before and after an install."""

import os
import shlex
import sys
from pathlib import Path

from decolor_install.finding.krita import krita_is_running
from decolor_install.finding.targets import MENUS, Findings, Target
from decolor_install.parts import payload
from decolor_install.parts.environment import PROGRAM, Environment
from decolor_install.placing.installation import command_is_free
from decolor_install.placing.record import Record
from decolor_install.system.machine import Machine
from decolor_install.system.messages import InstallError, say


def check_this_python(machine: Machine) -> None:
    if machine.system == "windows" and "PythonSoftwareFoundation.Python." in sys.base_prefix:
        raise InstallError(
            "Windows hides what the Microsoft Store's Python writes from other programs, editors included.\n"
            "Get Python from https://www.python.org/downloads/ and run: py install.py"
        )
    if machine.variables.get("SUDO_USER") and machine.system != "windows" and os.geteuid() == 0:
        say("Warning: with sudo, this installs for the administrator. Leave sudo out.")


def warn_of_running_krita(machine: Machine, targets: list[Target]) -> None:
    if any(target.editor == "Krita" for target in targets) and krita_is_running(machine):
        say(
            "Warning: Krita is running, and may write its old settings back when it closes.\n"
            "Close it and run install.py again if the change does not show."
        )


def describe_install(machine: Machine, found: Findings) -> None:
    say(f"Would install Decolor {payload.release()} and its private environment in {machine.own_folder}")
    if command_is_free(machine):
        say(f"Would write the command {machine.command}")
    for target in found.targets:
        if target.first_start:
            say(f"Would start {target.label} once, to let it set up its folders")
        say(f"Would install the plug-in for {target.label} in {target.folder}")
        for version in target.sandbox_pythons:
            say(f"Would add numpy for its Python {version}")
        if target.kritarc:
            say(f"Would enable it in {target.kritarc}")
    for note in found.notes + _absent_editors(found.targets):
        say(f"Note: {note}")


def report_install(machine: Machine, installed: Record, notes: list[str]) -> None:
    say(f"\nDecolor {installed.release} is installed, and passed its self-check.\n")
    for editor, menu in MENUS.items():
        if targets := [target for target in installed.targets if target.editor == editor]:
            say(f"Start {editor} anew, open a picture and click {menu}")
            for target in targets:
                say(f"    {target.label}: {target.folder}")
    say("In a terminal: decolor convert photo.jpg")
    script = str(machine.own_folder / PROGRAM / "install.py")
    again = f'py "{script}"' if machine.system == "windows" else f"python3 {shlex.quote(script)}"
    say(f"If something goes wrong: {again} --check")
    for note in notes + _absent_editors(installed.targets) + command_advice(machine, installed):
        say(f"\nNote: {note}")


def command_advice(machine: Machine, installed: Record) -> list[str]:
    command, first = machine.command, machine.which("decolor")
    if command not in installed.files:
        ours = Environment(machine.own_folder / installed.environment).command[-1]
        return [f"{command} is not from this installer, and was left alone. This install's command is {ours}"]
    if first and first.resolve() != command.resolve():
        return [f"Typing decolor runs {first}. This install's command is {command}"]
    if first:
        return []
    if machine.system == "windows":
        remedy = f'add {command.parent} to Path under "Edit environment variables for your account"'
    else:
        profile = {"zsh": "~/.zshrc", "bash": "~/.bashrc"}.get(Path(machine.variables.get("SHELL", "")).name)
        remedy = f'add this line to {profile or "~/.profile"}:\n    export PATH="$HOME/.local/bin:$PATH"'
    return [f"The command is {command}, which is not on your PATH. To type just decolor, {remedy}"]


def _absent_editors(targets: list[Target]) -> list[str]:
    absent = [editor for editor in MENUS if not any(target.editor == editor for target in targets)]
    if not absent:
        return []
    names = " or ".join({"GIMP": "GIMP 3"}.get(editor, editor) for editor in absent)
    options = " or ".join(f"--{editor.lower()}-dir" for editor in absent)
    return [
        f"No {names} was found. Run install.py again when you have one, or name its folder with {options}."
    ]
