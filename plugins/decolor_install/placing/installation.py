"""Installs or upgrades. Until the self-check has passed, any failure restores what was there."""

import os
from pathlib import Path

from decolor_install.finding import kritarc
from decolor_install.finding.targets import Target
from decolor_install.parts import payload
from decolor_install.parts.environment import PROGRAM, Environment, environments, is_launcher
from decolor_install.parts.pip import download_numpy, unpacked_numpy
from decolor_install.placing import record
from decolor_install.placing.record import Record, digest
from decolor_install.placing.selfcheck import check_command, check_plugin
from decolor_install.system.machine import Machine
from decolor_install.system.messages import InstallError, say
from decolor_install.system.processes import run
from decolor_install.system.transaction import File, Transaction, remove_empty, remove_leftovers


def install(machine: Machine, old: Record, targets: list[Target]) -> Record:
    own = machine.own_folder
    new = Record(payload.release(), requirements=payload.requirements(), targets=targets)
    environment = Environment(own / old.environment)
    reuse = old.requirements == new.requirements and not environment.damage(new.requirements)
    if not reuse:
        environment = Environment.new(own)
    new.environment = environment.folder.name

    files = payload.program(own / PROGRAM)
    for target in reversed(targets):  # kritarunner can serve one folder only: the first
        files |= payload.plugin(target, environment.python)

    with Transaction() as transaction:
        try:
            transaction.make_folder(own)
            if not reuse:
                say("Making a private environment and downloading its packages...")
                environment.create()
                environment.fill(new.requirements)
            files |= _private_numpy(own, environment, old, targets)
            if command_is_free(machine):
                files[machine.command] = environment.launcher()
            for target in targets:
                _start_once(target)
            settings = _enabled_kritarcs(old, new)
            transaction.stage(files | settings)
            new.files = {path: digest(file.content) for path, file in files.items()}
            new.folders = sorted({*filter(Path.is_dir, old.folders), *transaction.made_folders})
            transaction.stage({own / record.NAME: File(new.to_bytes())})
            transaction.switch(path for path in old.files if path not in files and old.is_intact(path))
            _self_check(machine, environment, new)
        except BaseException:
            if not reuse:
                environment.remove()
            say(
                f"Stopping. Decolor {old.release} stays as it was."
                if old.release
                else "Stopping. Nothing is installed."
            )
            raise

    for other in environments(own):
        if other != environment:
            other.remove()
    for path in [*old.files, *settings]:
        remove_leftovers(path)
    remove_empty(new.folders)
    return new


def command_is_free(machine: Machine) -> bool:
    return not os.path.lexists(machine.command) or is_launcher(machine.command)


def refuse_foreign_plugin(target: Target, old: Record) -> None:
    script = target.package / "decolor.py"
    # GIMP copies plug-ins into a new version's profile, so ours may be there without a record.
    if script.exists() and script not in old.files and not (target.vendor / "decolor_bridge").is_dir():
        raise InstallError(f"{target.package} holds another plug-in of the same name. Move it away first.")


def _start_once(target: Target) -> None:
    """If its profile exists beforehand, GIMP neither takes over older settings nor makes its folders."""
    profile = target.folder.parent
    if target.first_start and not profile.exists():
        say(f"Letting {target.label} set up its folders, as it was never started...")
        outcome = run(target.first_start)
        if not outcome.succeeded and not profile.exists():
            say(f"{target.label} did not start, so its folder is made for it.")


def _private_numpy(own: Path, environment: Environment, old: Record, targets: list[Target]) -> payload.Files:
    files: payload.Files = {}
    for target in targets:
        for version in target.sandbox_pythons:
            kept = own / f"numpy-for-python-{version}.zip"
            if kept not in files:
                if not old.is_intact(kept):
                    say(f"Downloading numpy for {target.label}...")
                wheel = (
                    kept.read_bytes() if old.is_intact(kept) else download_numpy(environment.python, version)
                )
                files[kept] = File(wheel)
            files |= unpacked_numpy(files[kept].content, version, target.vendor)
    return files


def _enabled_kritarcs(old: Record, new: Record) -> payload.Files:
    """Each Krita's settings with the plug-in enabled. Notes in `new` how to undo that."""
    files = {}
    new.kritarcs = dict(old.kritarcs)
    for path in {target.kritarc.resolve() for target in new.targets if target.kritarc}:  # a link stays a link
        before = kritarc.read(path)
        if b"\0" in before:
            raise InstallError(
                f"{path} is not UTF-8 text, so Krita cannot read it. Save it as UTF-8, or remove it."
            )
        after = kritarc.enable(before)
        files[path] = File(after)
        if after != before or path not in new.kritarcs:
            new.kritarcs[path] = after[len(before) :].decode() if after.startswith(before) else ""
    return files


def _self_check(machine: Machine, environment: Environment, new: Record) -> None:
    say("Converting a test picture...")
    command = [machine.command] if machine.command in new.files else environment.command
    if failure := check_command(command, environment):
        raise InstallError(f"The decolor command failed its self-check:\n{failure}")
    for target in new.targets:
        if failure := check_plugin(target, environment):
            raise InstallError(f"The plug-in for {target.label} failed its self-check:\n{failure}")
