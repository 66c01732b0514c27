"""The command lines of install.py and of `decolor install-plugins`."""

import argparse
import os
from pathlib import Path

from decolor_install.system.machine import Machine

INSTALLS_ALL = "Install or upgrade Decolor for this user: the decolor command, and the plug-in for each"
INSTALLS_PLUGINS = "Install or upgrade Decolor's plug-in for each"


def parse(machine: Machine) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog=machine.installer,
        description=f"{INSTALLS_PLUGINS if machine.plugins_only else INSTALLS_ALL} GIMP 3 and Krita. "
        "It needs no administrator rights.",
        allow_abbrev=False,
    )
    parser.set_defaults(demo=None, bundles=None, krita_zip=None, windows_python=None)
    action = parser.add_mutually_exclusive_group()
    action.add_argument("--check", action="store_true", help="find out what is wrong with the install")
    action.add_argument("--uninstall", action="store_true", help="remove what was installed")
    if not machine.plugins_only:
        action.add_argument(
            "--demo",
            nargs="?",
            const=True,
            type=_file,
            metavar="IMAGE",
            help="install, then write a before-and-after picture of IMAGE or of a sample",
        )
        action.add_argument(
            "--krita-zip",
            nargs="?",
            const="decolor-krita.zip",
            type=_path,
            metavar="FILE",
            help="only build the zip for Krita on this system (default: %(const)s)",
        )
        action.add_argument(
            "--bundles", type=_folder, metavar="FOLDER", help="only build the zips for each editor and system"
        )
        parser.add_argument(
            "--windows-python",
            type=_file,
            metavar="FILE",
            help="for --bundles: python.org's embeddable zip, in place of downloading it",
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
    installing = not (options.check or options.uninstall or options.krita_zip or options.bundles)
    if (options.gimp_dir or options.krita_dir) and not installing:
        parser.error(
            "--gimp-dir and --krita-dir are for installing; --check and --uninstall remember the folders"
        )
    if options.windows_python and not options.bundles:
        parser.error("--windows-python goes with --bundles")
    return options


def _path(text: str) -> Path:
    if not text:
        raise argparse.ArgumentTypeError("the name is empty")
    return Path(os.path.abspath(os.path.expanduser(text)))  # noqa: PTH100, PTH111  # these never raise


def _file(text: str) -> Path:
    if not _path(text).is_file():
        raise argparse.ArgumentTypeError(f"there is no file {text!r}")
    return _path(text)


def _folder(text: str) -> Path:
    if _path(text).is_file():
        raise argparse.ArgumentTypeError(f"{text!r} is a file, not a folder")
    return _path(text)
