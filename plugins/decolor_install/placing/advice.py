"""What to tell the user before and after an install."""

import os
import shlex
import sys
from pathlib import Path

from decolor_install.finding.krita import krita_is_running
from decolor_install.finding.targets import MENUS, Findings, Target
from decolor_install.parts import payload
from decolor_install.parts.environment import Environment
from decolor_install.placing.installation import command_is_free
from decolor_install.placing.record import Record
from decolor_install.system.machine import Machine
from decolor_install.system.messages import InstallError, say


def check_this_python(machine: Machine) -> None:
    if machine.system == "windows" and "PythonSoftwareFoundation.Python." in sys.base_prefix:
        raise InstallError(
            "Windows hides what the Microsoft Store's Python writes from other programs, editors included.\n"
            "Get Python from https://www.python.org/downloads/ and "
            + ("install Decolor with that." if machine.plugins_only else f"run: {machine.python} install.py")
        )
    if machine.variables.get("SUDO_USER") and machine.system != "windows" and os.geteuid() == 0:
        say("Warning: with sudo, this installs for the administrator. Leave sudo out.")


def warn_of_running_krita(machine: Machine, targets: list[Target]) -> None:
    if any(target.editor == "Krita" for target in targets) and krita_is_running(machine):
        say(
            "Warning: Krita is running, and may write its old settings back when it closes.\n"
            f"Close it and run {machine.installer} again if the change does not show."
        )


def describe_install(machine: Machine, found: Findings) -> None:
    if not machine.plugins_only:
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
    for note in found.notes + absent_editors(machine, found.targets):
        say(f"Note: {note}")


def report_install(machine: Machine, installed: Record, notes: list[str]) -> None:
    say(f"\nDecolor {installed.release} is installed, and passed its self-check.\n")
    for editor, menu in MENUS.items():
        if targets := [target for target in installed.targets if target.editor == editor]:
            say(f"Start {editor} anew, open a picture and click {menu}")
            for target in targets:
                say(f"    {target.label}: {target.folder}")
    notes = notes + absent_editors(machine, installed.targets)
    if machine.plugins_only:
        say(f"If something goes wrong: {machine.installer} --check")
    else:
        say("In a terminal: decolor convert photo.jpg")
        script = str(machine.program / "install.py")
        quoted = f'"{script}"' if machine.system == "windows" else shlex.quote(script)
        say(f"If something goes wrong: {machine.python} {quoted} --check")
        notes += command_advice(machine, installed)
    for note in notes:
        say(f"\nNote: {note}")


def damaged_source(machine: Machine, installed: Record) -> str:
    """An error message if this is the installed installer and its files are damaged, else "".

    It installs by copying itself, so it could not repair them.
    """
    if machine.program.resolve() != payload.SOURCE or not (damaged := installed.damaged([machine.program])):
        return ""
    return (
        f"{damaged[0]} is damaged, and this installer copies from it. "
        "Get a fresh copy of Decolor, and run its install.py."
    )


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
        shell = Path(machine.variables.get("SHELL", "")).name
        # A Mac's terminal starts login shells, in which bash does not read .bashrc.
        bash = "~/.bash_profile" if machine.system == "macos" else "~/.bashrc"
        profile = {"zsh": "~/.zshrc", "bash": bash, "fish": "~/.config/fish/config.fish"}.get(
            shell, "~/.profile"
        )
        remedy = f'add this line to {profile}:\n    export PATH="$HOME/.local/bin:$PATH"'
    return [f"The command is {command}, which is not on your PATH. To type just decolor, {remedy}"]


def absent_editors(machine: Machine, targets: list[Target]) -> list[str]:
    absent = [editor for editor in MENUS if not any(target.editor == editor for target in targets)]
    if not absent:
        return []
    names = " or ".join({"GIMP": "GIMP 3"}.get(editor, editor) for editor in absent)
    options = " or ".join(f"--{editor.lower()}-dir" for editor in absent)
    return [
        f"No {names} was found. Run {machine.installer} again when you have one, "
        f"or name its folder with {options}."
    ]
