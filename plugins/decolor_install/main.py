"""install.py's command line."""

import argparse
import os
import signal
import sys
from pathlib import Path

from decolor_install.bundles.build import build_krita_zip
from decolor_install.demo.show import show_demo
from decolor_install.finding.discovery import discover
from decolor_install.parts.environment import Environment
from decolor_install.placing import advice
from decolor_install.placing.diagnosis import diagnose
from decolor_install.placing.installation import install, refuse_foreign_plugin
from decolor_install.placing.record import DamagedRecord, Record, read_record
from decolor_install.placing.removal import describe_uninstall, uninstall
from decolor_install.system.machine import Machine
from decolor_install.system.messages import InstallError, say

INTERRUPTED = 130


def main() -> int:
    options = _parse()
    for name in ("SIGTERM", "SIGHUP"):  # a closed terminal rolls back like Ctrl+C
        if hasattr(signal, name):
            signal.signal(getattr(signal, name), signal.default_int_handler)
    try:
        return _run(options, Machine.this())
    except InstallError as error:
        say(f"\n{error}", sys.stderr)
    except OSError as error:
        say(f"\nCannot use {error.filename or 'a file'}: {error.strerror or error}.", sys.stderr)
    except KeyboardInterrupt:
        say("\nInterrupted.", sys.stderr)
        return INTERRUPTED
    return 1


def _run(options: argparse.Namespace, machine: Machine) -> int:
    if options.krita_zip:
        if options.dry_run:
            say(f"Would write {options.krita_zip}")
        else:
            build_krita_zip(options.krita_zip)
        return 0
    if not options.check and not options.uninstall:
        _install(options, machine)
        return 0
    installed = read_record(machine.own_folder)
    if not installed:
        say(
            "Decolor is not installed for this user."
            + (" Run install.py to install it." if options.check else "")
        )
        return 1 if options.check else 0
    if options.check:
        return 0 if diagnose(machine, installed) else 1
    advice.warn_of_running_krita(machine, installed.targets)
    (describe_uninstall if options.dry_run else uninstall)(machine, installed)
    return 0


def _install(options: argparse.Namespace, machine: Machine) -> None:
    advice.check_this_python(machine)
    try:
        old = read_record(machine.own_folder) or Record()
    except DamagedRecord:
        say("The record of the last install is damaged, so everything is installed anew.")
        old = Record()
    found = discover(machine, old.targets, options.gimp_dir, options.krita_dir)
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


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description="Install or upgrade Decolor for this user: the decolor command, and the plug-in "
        "for each GIMP 3 and Krita. It needs no administrator rights.",
        allow_abbrev=False,
    )
    action = parser.add_mutually_exclusive_group()
    action.add_argument(
        "--demo",
        nargs="?",
        const=True,
        type=_image,
        metavar="IMAGE",
        help="install, then write a before-and-after picture of IMAGE or of a sample",
    )
    action.add_argument("--check", action="store_true", help="find out what is wrong with the install")
    action.add_argument("--uninstall", action="store_true", help="remove what was installed")
    action.add_argument(
        "--krita-zip",
        nargs="?",
        const="decolor-krita.zip",
        type=_path,
        metavar="FILE",
        help="only build a zip for Krita's Import Python Plugin (default: %(const)s)",
    )
    for option, meaning in (
        ("--gimp-dir", "GIMP's plug-ins folder"),
        ("--krita-dir", "Krita's resource folder"),
    ):
        parser.add_argument(
            option,
            action="append",
            default=[],
            type=_folder,
            metavar="FOLDER",
            help=f"{meaning}, if it is not found",
        )
    parser.add_argument("--dry-run", action="store_true", help="say what would be done, and change nothing")
    options = parser.parse_args()
    if (options.gimp_dir or options.krita_dir) and (options.check or options.uninstall or options.krita_zip):
        parser.error(
            "--gimp-dir and --krita-dir are for installing; --check and --uninstall remember the folders"
        )
    return options


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the name is empty")
    return Path(os.path.abspath(os.path.expanduser(text)))  # noqa: PTH100, PTH111  # these never raise


def _image(text: str) -> Path:
    if not _path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text!r}")
    return _path(text)


def _folder(text: str) -> Path:
    if _path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text!r} is a file, not a folder")
    return _path(text)
