"""Uninstalls: removes what the record lists, and nothing else."""

from dataclasses import replace
from pathlib import Path

from decolor_install.finding import kritarc
from decolor_install.parts.environment import environments
from decolor_install.placing import record
from decolor_install.placing.record import Record
from decolor_install.system.machine import Machine
from decolor_install.system.messages import say
from decolor_install.system.transaction import (
    File,
    Transaction,
    forget_bytecode,
    remove_empty,
    remove_leftovers,
)


def uninstall(machine: Machine, installed: Record) -> None:
    kept = installed.command_files(machine) if machine.plugins_only else {}
    going = installed.files.keys() - kept
    ours = [path for path in going if installed.is_intact(path)]
    changed = sorted(filter(Path.exists, going.difference(ours)))
    settings = {}
    if kept:
        rest = replace(installed, targets=[], files=kept, kritarcs={})
        settings[machine.own_folder / record.NAME] = File(rest.to_bytes())
    else:
        ours.append(machine.own_folder / record.NAME)
    for path, appended in installed.kritarcs.items():
        if content := kritarc.disable(kritarc.read(path), appended.encode()):
            settings[path] = File(content)
        elif path.exists():
            ours.append(path)

    with Transaction() as transaction:
        transaction.stage(settings)
        transaction.switch(ours)
    for path in going:
        remove_leftovers(path)
        forget_bytecode(path)
    for environment in [] if machine.plugins_only else environments(machine.own_folder):
        environment.remove()
        if environment.folder.exists():
            say(f"Left {environment.folder}, which is in use. Close your editors and delete it.")
    # A rebuilt record does not list the folders made earlier, so also remove the empty ones inside our own.
    named = [machine.own_folder, *(target.package for target in installed.targets)]
    inside = {folder for path in installed.files for folder in path.parents}
    remove_empty(
        {*installed.folders, *(folder for folder in inside if any(map(folder.is_relative_to, named)))}
    )
    for path in changed:
        say(f"Left {path}, which was changed after it was installed.")
    say(
        "The plug-ins are uninstalled."
        if machine.plugins_only
        else f"Decolor {installed.release} is uninstalled."
    )


def describe_uninstall(machine: Machine, installed: Record) -> None:
    if installed.environment and not machine.plugins_only:
        say(f"Would remove the private environment and the program from {machine.own_folder}")
        if installed.is_intact(machine.command):
            say(f"Would remove the command {machine.command}")
    for target in installed.targets:
        say(f"Would remove the plug-in for {target.label} from {target.folder}")
    for path in installed.kritarcs:
        say(f"Would remove its line from {path}")
