"""Runs what the command line asks for, and turns failures into messages."""

import argparse
import contextlib
import signal
import sys
from pathlib import Path

from decolor_install.bundles import build
from decolor_install.demo.show import show_demo
from decolor_install.finding.discovery import discover, possible_copies
from decolor_install.options import parse
from decolor_install.parts.environment import Environment
from decolor_install.placing import advice
from decolor_install.placing.diagnosis import diagnose
from decolor_install.placing.installation import install, refuse_foreign_plugin
from decolor_install.placing.record import DamagedRecord, Record, read_record
from decolor_install.placing.removal import describe_uninstall, uninstall
from decolor_install.system.lock import only_installer
from decolor_install.system.machine import Machine
from decolor_install.system.messages import InstallError, explain_refusal, say

INTERRUPTED = 130


def main(plugins_only: bool = False) -> int:
    machine = Machine.this(plugins_only)
    options = parse(machine)
    for name in ("SIGTERM", "SIGHUP"):  # a closed terminal rolls back like Ctrl+C
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        return _run(options, machine)
    except InstallError as error:
        say(f"\n{error}", sys.stderr)
    except OSError as error:
        say(f"\n{explain_refusal(error)}", sys.stderr)
    except KeyboardInterrupt:
        say("\nInterrupted.", sys.stderr)
        return INTERRUPTED
    return 1


def _run(options: argparse.Namespace, machine: Machine) -> int:
    if options.bundles or options.krita_zip:
        _build(options, machine)
    elif options.check:
        if installed := read_record(machine):
            return 0 if diagnose(machine, installed) else 1
        say(f"Decolor is not installed for this user. Run {machine.installer} to install it.")
        return 1
    else:
        with contextlib.nullcontext() if options.dry_run else only_installer(machine):
            (_uninstall if options.uninstall else _install)(options, machine)
    return 0


def _build(options: argparse.Namespace, machine: Machine) -> None:
    if options.dry_run:
        for path in (
            [options.bundles / name for name in build.NAMES] if options.bundles else [options.krita_zip]
        ):
            say(f"Would write {path}")
    elif options.bundles:
        build.build_bundles(options.bundles, options.windows_python)
    else:
        build.build_krita_zip(options.krita_zip, machine.system)


def _install(options: argparse.Namespace, machine: Machine) -> None:
    advice.check_this_python(machine)
    try:
        old = read_record(machine) or Record()
    except DamagedRecord:
        say("The record of the last install is damaged, so everything is installed anew.")
        old = Record()
    if damage := advice.damaged_source(machine, old):
        raise InstallError(damage)
    found = discover(machine, old.targets, options.gimp_dir, options.krita_dir)
    if machine.plugins_only and not found.targets:
        raise InstallError("\n".join(found.notes + advice.absent_editors(machine, [])))
    old.adopt_copies(found.targets)
    advice.warn_of_running_krita(machine, found.targets)
    for target in found.targets:
        refuse_foreign_plugin(target, old)
    if options.dry_run:
        advice.describe_install(machine, found)
        return
    installed = install(machine, old, found.targets)
    advice.report_install(machine, installed, found.notes)
    if options.demo:
        image = options.demo if isinstance(options.demo, Path) else None
        show_demo(Environment(machine.own_folder / installed.environment), image)


def _uninstall(options: argparse.Namespace, machine: Machine) -> None:
    installed = read_record(machine)
    if not installed:
        say("Decolor is not installed for this user.")
        return
    installed.adopt_copies(possible_copies(machine, installed.targets))
    advice.warn_of_running_krita(machine, installed.targets)
    (describe_uninstall if options.dry_run else uninstall)(machine, installed)
