"""Each part of an install is broken, and the advice that is shown must repair it."""

import re
import shutil
import sys
from pathlib import Path

import pytest

from decolor_install.placing.advice import command_advice
from decolor_install.placing.record import Record
from decolor_install.system.machine import Machine
from support.installer import contents, write


def follow_the_advice(user, **options):
    """Returns what --check said."""
    before = contents(user.home)
    report = user.install("--check", status=1)
    assert contents(user.home) == before
    for name in re.findall(r"(?:: |; )(/[^:;\n]+?) (?:is|may) [^;\n]*first move it away", report):
        Path(name).rename(f"{name}.moved")
    assert "run install.py again" in report.splitlines()[-1]
    user.install(**options)
    assert "All is well" in user.install("--check")
    assert user.run(user.command, "--version").startswith("decolor ")
    return report


def spoil_bytecode(source):
    """Python trusts it by its header."""
    [compiled] = source.with_name("__pycache__").glob(f"{source.stem}.*.pyc")
    compiled.write_bytes(compiled.read_bytes()[:40])


def test_lost_and_changed_files(user):
    (user.gimp / "decolor/decolor.py").chmod(0o644)
    (user.gimp / "decolor/vendor/runtime.json").unlink()
    write(
        user.own / "program/plugins/decolor_cli/__init__.py", "def main(): raise SystemExit('out of order')"
    )
    write(user.kritarc, "[python]\nenable_decolor_krita=false\n")
    (user.home / ".config/GIMP/3.2").mkdir()
    report = follow_the_advice(user)
    for words in (
        "ok       the private environment",
        "decolor.py is not executable",
        "runtime.json is missing",
        "__init__.py is changed",
        "out of order",
        "not enabled in",
        "3.2/plug-ins: the plug-in is not installed there",
    ):
        assert words in report


def test_an_empty_command_and_spoilt_bytecode(user):
    vendor = user.gimp / "decolor/vendor"
    user.run(sys.executable, vendor / "decolor_bridge/check.py")
    spoil_bytecode(vendor / "decolor_bridge/client.py")
    write(user.command)
    report = follow_the_advice(user)
    assert "decolor is changed" in report
    assert "a test conversion failed" in report


def test_things_in_the_way(user):
    write(user.command, "#!/bin/sh\nexe")
    write(user.kritarc, "[python]\n".encode("utf-16"))
    (user.gimp / "decolor/LICENSE").unlink()
    (user.gimp / "decolor/LICENSE").mkdir()
    shutil.rmtree(user.krita / "actions")
    write(user.krita / "actions")
    assert follow_the_advice(user).count("first move it away") == 4


def test_the_installed_installer_does_not_copy_its_own_damage(user):
    write(user.own / "program/plugins/decolor_gimp/decolor.py", "cut off (")
    before = contents(user.home)
    for options in (["--check"], []):
        output = user.run(sys.executable, user.own / "program/install.py", *options, status=1)
        assert "Get a fresh copy of Decolor" in output
    assert contents(user.home) == before


def test_the_private_environment(newcomer):
    user = newcomer
    user.gimp.mkdir(parents=True)
    user.install(online=True)

    # Only converting shows this one.
    spoil_bytecode(next(user.environment.glob("lib/*/site-packages/click/core.py")))
    assert "ok       the private environment" in follow_the_advice(user, online=True)

    # No test conversion shows this one.
    write(next(user.environment.glob("lib/*/site-packages/tifffile/tifffile.py")), "cut off (")
    assert "the private environment: tifffile/tifffile.py is changed" in user.install("--check", status=1)

    shutil.rmtree(user.environment)
    shutil.rmtree(user.project)
    editor = [sys.executable, "-I", "-S", user.gimp / "decolor/vendor/decolor_bridge/check.py"]
    command, folder = re.search('Run "(.*)" in (.*?), or', user.run(*editor, status=1)).groups()
    assert command == "python3 install.py"
    user.run(sys.executable, Path(folder, "install.py"), online=True)
    assert "through its worker" in user.run(*editor)


@pytest.mark.parametrize(
    ("system", "shell", "profile"),
    [
        ("linux", "bash", ".bashrc"),
        ("macos", "bash", ".bash_profile"),
        ("macos", "zsh", ".zshrc"),
        ("linux", "fish", ".config/fish/config.fish"),
    ],
)
def test_the_path_goes_into_a_file_that_the_shell_reads(tmp_path, system, shell, profile):
    machine = Machine(system, tmp_path, {"SHELL": f"/bin/{shell}"})
    [note] = command_advice(machine, Record(files={machine.command: ""}))
    assert f"add this line to ~/{profile}:" in note
