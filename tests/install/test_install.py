import json
import shutil
import subprocess
import sys

import numpy as np
import pillow_heif
import pytest
from PIL import Image

from decolor_core import __version__, decolorize
from decolor_install.parts import payload
from decolor_install.parts.pip import explain
from support.installer import KRITARC, add_flatpak, contents, write
from support.wheels import PYPROJECT, THIS_PYTHON


def test_it_says_where_to_click(user):
    for words in (
        "Filters > Decolor",
        "Colors > Desaturate > Decolor",
        "Filter > Adjust > Decolor",
        "self-check",
    ):
        assert words in user.first_output
    assert "Note:" not in user.first_output


def test_kritarc_gains_one_line(user):
    assert user.kritarc.read_bytes() == KRITARC.replace(
        b"[python]\r\n", b"[python]\r\nenable_decolor_krita=true\r\n"
    )


def test_everything_works_once_the_download_is_deleted(user):
    shutil.rmtree(user.project)
    colour = np.random.default_rng(0).integers(0, 256, (20, 30, 3), np.uint8)
    Image.fromarray(colour).save(user.home / "é x.png")
    user.run(user.command, "convert", "é x.png", "-o", "gray.png")
    with Image.open(user.home / "gray.png") as gray:
        assert np.abs(np.asarray(gray).astype(int) - decolorize(colour)).max() <= 1
    for vendor in (user.gimp / "decolor/vendor", user.krita / "pykrita/decolor_krita/vendor"):
        without_numpy = [sys.executable, "-I", "-S"]
        assert "through its worker" in user.run(*without_numpy, vendor / "decolor_bridge/check.py")
    assert "All is well" in user.run(sys.executable, user.own / "program/install.py", "--check")


def test_heic_works_at_once(user):
    pillow_heif.from_pillow(Image.new("RGB", (64, 64), "red")).save(user.home / "IMG.heic")
    user.run(user.command, "convert", "IMG.heic", "-o", "gray.png")
    with Image.open(user.home / "gray.png") as gray:
        assert (gray.mode, gray.size) == ("L", (64, 64))


def test_the_command_ignores_the_users_python_path(user):
    write(user.home / "hacks/click.py", "raise SystemExit('the wrong click')")
    assert (
        user.run(user.command, "--version", PYTHONPATH=str(user.home / "hacks")) == f"decolor {__version__}\n"
    )


def test_given_folders_are_used_and_remembered(user):
    output = user.install("--gimp-dir", "my plug-ins", "--krita-dir", "~/my krita")
    assert str(user.home / "my plug-ins") in output
    written = ("my plug-ins/decolor/decolor.py", "my krita/actions/decolor_krita.action")
    for name in written:
        shutil.rmtree(user.home / name.partition("/")[0])
    user.install()
    assert all((user.home / name).is_file() for name in written)


def test_a_sandboxed_editor_gets_its_own_numpy(user):
    add_flatpak(user.home / ".local/share/flatpak", "org.kde.krita", THIS_PYTHON, "krita")
    assert "Could not get numpy" in user.install(status=1)
    user.install(online=True)
    private = user.home / ".var/app/org.kde.krita"
    assert (private / "config/kritarc").read_bytes() == b"[python]\nenable_decolor_krita=true\n"
    vendor = private / "data/krita/pykrita/decolor_krita/vendor"
    shutil.rmtree(vendor / "wheels")
    user.install()  # repaired with no network
    assert "in-process" in user.run(sys.executable, "-I", "-S", vendor / "decolor_bridge/check.py")
    assert not (user.gimp / "decolor/vendor/wheels").exists()


def test_someone_elses_command_is_left_alone(user):
    write(user.command, "#!/bin/sh\necho mine\n", executable=True)
    assert "was left alone" in user.install()
    assert user.run(user.command) == "mine\n"


def test_a_linked_kritarc_stays_a_link_and_private(user):
    kept = write(user.home / "dotfiles/kritarc", "a=1\n")
    kept.chmod(0o600)
    user.kritarc.unlink()
    user.kritarc.symlink_to(kept)
    user.install()
    assert user.kritarc.is_symlink()
    assert kept.read_text() == "a=1\n[python]\nenable_decolor_krita=true\n"
    assert kept.stat().st_mode & 0o777 == 0o600


def test_a_dry_run_tells_and_changes_nothing(newcomer):
    newcomer.gimp.mkdir(parents=True)
    write(newcomer.kritarc)
    before = contents(newcomer.folder)
    output = newcomer.install("--dry-run", "--demo")
    assert all(str(path) in output for path in (newcomer.gimp, newcomer.kritarc, newcomer.command))
    assert contents(newcomer.folder) == before
    assert not list(newcomer.project.rglob("__pycache__"))


def test_gimp_2_is_told_apart(newcomer):
    gimp = "#!/bin/sh\necho GNU Image Manipulation Program version 2.10.34\n"
    write(newcomer.command.with_name("gimp"), gimp, executable=True)
    assert "GIMP 2.10 cannot run Decolor: GIMP 3 is needed" in newcomer.install("--dry-run")


def test_a_running_krita_brings_a_warning(newcomer):
    krita = newcomer.command.with_name("krita")
    write(krita, "#!/bin/sh\necho started\nread never\n", executable=True)
    with subprocess.Popen([krita], stdin=subprocess.PIPE, stdout=subprocess.PIPE) as process:
        process.stdout.readline()
        assert "Krita is running" in newcomer.install("--dry-run")


def test_without_packages_it_explains_and_leaves_nothing(newcomer):
    output = newcomer.install(status=1)
    assert "Could not get the packages" in output
    assert "network connection" in output
    assert contents(newcomer.home) == {}


@pytest.mark.parametrize("module", ["venv", "ensurepip"])
def test_a_python_without_venv_is_told_what_to_install(newcomer, module):
    write(newcomer.folder / "site/sitecustomize.py", f"import sys; sys.modules[{module!r}] = None")
    output = newcomer.install(status=1, PYTHONPATH=str(newcomer.folder / "site"))
    assert "sudo apt install python3-venv" in output
    assert contents(newcomer.home) == {}


def test_an_old_python_gets_a_plain_message(newcomer):
    write(newcomer.folder / "site/sitecustomize.py", "import sys; sys.version_info = (3, 9, 2)")
    assert "needs Python 3.10 or newer" in newcomer.install(
        status=1, PYTHONPATH=str(newcomer.folder / "site")
    )


def test_an_incomplete_download_is_named(newcomer):
    shutil.rmtree(newcomer.project / "plugins/decolor_cli")
    assert "Get a fresh copy" in newcomer.install(status=1)
    write(newcomer.project / "plugins/decolor_install/main.py", "def cut_off(")
    assert "Get a fresh copy of Decolor" in newcomer.install(status=1)
    shutil.rmtree(newcomer.project / "plugins")
    assert "needs the rest of Decolor" in newcomer.install(status=1)


def test_another_plugin_of_the_same_name_is_not_overwritten(newcomer):
    theirs = write(newcomer.gimp / "decolor/decolor.py", "theirs")
    assert "another plug-in of the same name" in newcomer.install(status=1)
    assert theirs.read_text() == "theirs"


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (["--demo", "absent.png"], "there is no file"),
        (["--gimp-dir", ""], "the name is empty"),
        (["--krita-dir", sys.executable], "is a file, not a folder"),
        (["--uninstall", "--gimp-dir", "x"], "remember the folders"),
        (["--uninstall", "--check"], "not allowed with"),
        (["--bundles", sys.executable], "is a file, not a folder"),
        (["--windows-python", sys.executable], "goes with --bundles"),
    ],
)
def test_bad_arguments(newcomer, arguments, words):
    assert words in newcomer.install(*arguments, status=2)
    assert contents(newcomer.home) == {}


def test_names_stay_text_in_any_terminal(newcomer):
    output = newcomer.install("--dry-run", "--gimp-dir", "red\x1b[31m", PYTHONIOENCODING="ascii")
    assert r"\u753b/red\x1b[31m" in output


@pytest.mark.parametrize(
    ("said", "words"),
    [
        (
            "after connection broken by 'NewConnectionError(...)'\nNo matching distribution",
            "cannot be reached",
        ),
        ("connection broken by 'SSLError(CERTIFICATE_VERIFY_FAILED)'", "certificate"),
        ("OSError: [Errno 28] No space left on device", "disk is full"),
        ("something new", "pip said:\n    something new"),
    ],
)
def test_pips_failures_are_explained(said, words):
    assert words in explain(said)


def test_it_reads_the_project_as_the_build_does():
    assert payload.requirements() == PYPROJECT["project"]["dependencies"]
    assert payload.requirements("heic") == PYPROJECT["project"]["optional-dependencies"]["heic"]
    assert payload.release() == __version__


def test_no_source_file_is_left_behind(user):
    for path in (user.project / "plugins").glob("*/**/*.*"):
        if "decolor_cv" not in path.parts:
            assert (user.own / "program" / path.relative_to(user.project)).is_file()
    runtime = json.loads((user.gimp / "decolor/vendor/runtime.json").read_bytes())
    assert runtime == {"version": 1, "python": str(user.environment / "bin/python")}
