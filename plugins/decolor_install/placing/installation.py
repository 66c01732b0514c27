"""Installs or upgrades. Until the self-check has passed, any failure restores what was there."""

import sys
from dataclasses import replace
from pathlib import Path

from decolor_install.finding import kritarc
from decolor_install.finding.targets import Target
from decolor_install.parts import payload
from decolor_install.parts.environment import Environment, environments, is_launcher
from decolor_install.parts.numpy_wheels import NumpyDownloader, members
from decolor_install.placing import record
from decolor_install.placing.record import Record, digest
from decolor_install.placing.selfcheck import check_command, check_plugin
from decolor_install.system.machine import Machine
from decolor_install.system.messages import InstallError, say
from decolor_install.system.processes import run
from decolor_install.system.transaction import File, Files, Transaction, remove_empty, remove_leftovers


class SelfCheckFailed(InstallError):
    pass


def install(machine: Machine, old: Record, targets: list[Target]) -> Record:
    try:
        if machine.plugins_only:
            return _place(machine, old, targets, None)
        return _install_all(machine, old, targets)
    except BaseException:
        say(
            f"Stopping. Decolor {old.release} stays as it was."
            if old.release
            else "Stopping. Nothing is installed."
        )
        raise


def command_is_free(machine: Machine) -> bool:
    """Whether we may write the command: it is missing, a dangling link, empty, or our own launcher."""
    command = machine.command
    return not command.exists() or (
        command.is_file() and (not command.stat().st_size or is_launcher(command))
    )


def refuse_foreign_plugin(target: Target, old: Record) -> None:
    script = target.package / "decolor.py"
    # Ours may be there without a record: from a bundle, or copied by GIMP into a new version's profile.
    if script.exists() and script not in old.files and not (target.vendor / "decolor_bridge").is_dir():
        raise InstallError(f"{target.package} holds another plug-in of the same name. Move it away first.")


def _install_all(machine: Machine, old: Record, targets: list[Target]) -> Record:
    kept = Environment(machine.own_folder / old.environment)
    if old.requirements == payload.requirements() and not kept.damage(old.requirements):
        try:
            return _place(machine, old, targets, kept)
        except SelfCheckFailed as error:
            say(f"{error}\nThe private environment may be the cause.")
    return _place(machine, old, targets, Environment.new(machine.own_folder))


def _place(machine: Machine, old: Record, targets: list[Target], environment: Environment | None) -> Record:
    """Write all files in one transaction, and run the self-check.

    Without an `environment`, the plug-ins use this Python, and any command that install.py wrote is kept.
    """
    own = machine.own_folder
    new = replace(old, release=payload.release(), targets=targets, files=old.command_files(machine))
    files: Files = {}
    if environment:
        new = replace(new, environment=environment.folder.name, requirements=payload.requirements(), files={})
        files = payload.program(machine.program)
    python = environment.python if environment else Path(sys.executable)
    for target in reversed(targets):  # reversed, so that the first target wins kritarunner's one stub
        files |= payload.plugin(target, python, _repair(machine))
    unmade = environment if environment and not environment.folder.exists() else None

    with Transaction() as transaction:
        try:
            transaction.make_folder(own)
            if unmade:
                say("Making a private environment and downloading its packages...")
                unmade.create()
                unmade.fill(new.requirements, payload.requirements("heic"))
            files |= _private_numpy(own, old, targets)
            if environment and command_is_free(machine):
                files[machine.command] = environment.launcher()
            for target in targets:
                _start_once(target)
            settings = _enabled_kritarcs(old, new)
            transaction.stage(files | settings)
            new.files |= {path: digest(file.content) for path, file in files.items()}
            new.folders = sorted({*filter(Path.is_dir, old.folders), *transaction.made_folders})
            transaction.stage({own / record.NAME: File(new.to_bytes())})
            transaction.switch(path for path in old.files if path not in new.files and old.is_intact(path))
            _self_check(machine, environment, new)
        except BaseException:
            if unmade:
                unmade.remove()
            raise

    for other in environments(own):
        if environment and other != environment:
            other.remove()
    for path in [*old.files, *settings]:
        remove_leftovers(path)
    remove_empty(new.folders)
    return new


def _repair(machine: Machine) -> str:
    if machine.plugins_only:
        step = f'Run "{machine.installer}", after installing the decolor package again if it is gone,'
    else:
        step = f'Run "{machine.python} install.py" in {machine.program}, or in a new download of Decolor,'
    return f"{step} then restart the editor."


def _start_once(target: Target) -> None:
    """Let a new GIMP create its profile. If we did, it would skip its set-up and settings migration."""
    profile = target.folder.parent
    if target.first_start and not profile.exists():
        say(f"Letting {target.label} set up its folders, as it was never started...")
        outcome = run(target.first_start)
        if not outcome.succeeded and not profile.exists():
            say(f"{target.label} did not start, so its folder is made for it.")


def _private_numpy(own: Path, old: Record, targets: list[Target]) -> Files:
    files: Files = {}
    with NumpyDownloader() as downloader:
        for target in targets:
            for version in target.sandbox_pythons:
                kept = own / f"numpy-for-python-{version}.zip"
                if kept not in files and old.is_intact(kept):
                    files[kept] = File(kept.read_bytes())
                elif kept not in files:
                    say(f"Downloading numpy for {target.label}...")
                    files[kept] = File(downloader.wheel(version))
                folder = target.vendor / "wheels" / f"cp{version.replace('.', '')}"
                files |= {folder / name: File(data) for name, data in members(files[kept].content).items()}
    return files


def _enabled_kritarcs(old: Record, new: Record) -> Files:
    """Each Krita's settings with the plug-in enabled. Notes in `new` how to undo that."""
    files = {}
    new.kritarcs = dict(old.kritarcs)
    for path in {target.kritarc.resolve() for target in new.targets if target.kritarc}:  # write through links
        before = kritarc.read(path)
        if fault := kritarc.fault(path):
            raise InstallError(f"{fault}.")
        after = kritarc.enable(before)
        files[path] = File(after)
        if after != before or path not in new.kritarcs:
            new.kritarcs[path] = after[len(before) :].decode() if after.startswith(before) else ""
    return files


def _self_check(machine: Machine, environment: Environment | None, new: Record) -> None:
    say("Converting a test picture...")
    if environment:
        command = [machine.command] if machine.command in new.files else environment.command
        if failure := check_command(command, environment):
            raise SelfCheckFailed(f"The decolor command failed its self-check:\n{failure}")
    for target in new.targets:
        if failure := check_plugin(target):
            raise SelfCheckFailed(f"The plug-in for {target.label} failed its self-check:\n{failure}")
