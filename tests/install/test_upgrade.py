import contextlib
import os
import shutil
import signal
import subprocess
import sys
import time

import pytest

from decolor_core import __version__
from support.editors import wait_for
from support.installer import KRITARC, contents, write
from support.needs import CHECKOUT, missing

CORE = "decolor_core/__init__.py"
VERSION_LINE = f'__version__ = "{__version__}"'
RELEASED = "1f64260"
BRIDGE_CHECK = "plugins/decolor_bridge/check.py"


def test_an_upgrade_replaces_adds_and_removes_with_no_network(user):
    dropped = write(user.project / "decolor_core/dropped/__init__.py")
    user.install()
    vendor = user.gimp / "decolor/vendor"
    assert (vendor / "decolor_core/dropped/__init__.py").exists()
    dropped.unlink()
    user.edit(CORE, VERSION_LINE, '__version__ = "99.0"')
    notes = write(user.gimp / "decolor/notes.txt", "mine")
    script = user.gimp / "decolor/decolor.py"
    os.utime(script, (0, 0))
    settings = user.kritarc.read_bytes()

    user.install()
    assert user.run(user.command, "--version") == "decolor 99.0\n"
    assert "Decolor 99.0" in user.run(sys.executable, "-I", vendor / "decolor_bridge/check.py")
    assert not (vendor / "decolor_core/dropped").exists()
    assert notes.read_text() == "mine"
    assert user.kritarc.read_bytes() == settings
    assert script.stat().st_mtime > 0, "GIMP would keep the old arguments"
    assert not [name for name in contents(user.home) if ".decolor-" in name]


def fails_its_self_check(user):
    user.edit(BRIDGE_CHECK, "import sys", "import sys; sys.exit('out of order')")
    return "failed its self-check:\n    out of order"


def needs_a_package_that_cannot_be_had(user):
    user.edit("pyproject.toml", '"numpy>=', '"numpy>=999",\n"numpy>=')
    return "Could not get the packages"


def cannot_write_a_file(user):
    write(user.project / "plugins/decolor_krita/added/__init__.py")
    return str(write(user.krita / "pykrita/decolor_krita/added", "in the way"))


def meets_a_kritarc_that_krita_cannot_read(user):
    write(user.kritarc, "[python]\n".encode("utf-16"))
    return "is not UTF-8 text"


@pytest.mark.parametrize(
    "upgrade",
    [
        fails_its_self_check,
        needs_a_package_that_cannot_be_had,
        cannot_write_a_file,
        meets_a_kritarc_that_krita_cannot_read,
    ],
)
def test_a_failed_upgrade_keeps_the_old_install(user, upgrade):
    user.edit(CORE, VERSION_LINE, '__version__ = "9.9.9"')
    write(user.kritarc, "[python]\nenable_decolor_krita=false\n")
    (user.home / ".config/GIMP/3.2").mkdir()
    cause = upgrade(user)
    before = contents(user.home)
    output = user.install(status=1)
    assert cause in output
    assert f"Decolor {__version__} stays as it was" in output
    assert contents(user.home) == before
    assert user.run(user.command, "--version") == f"decolor {__version__}\n"


@contextlib.contextmanager
def paused_in_the_self_check(user):
    """An installer that goes on when the block ends."""
    waiting = user.folder / "waiting"
    pause = (
        f"import os, sys, time; open({str(waiting)!r}, 'w').close()\n"
        f"while os.path.exists({str(waiting)!r}): time.sleep(0.05)\n"
    )
    user.edit(BRIDGE_CHECK, "import sys", f"{pause}import sys")
    with start_installer(user, start_new_session=True) as process:
        try:
            wait_for(lambda: waiting.exists() or process.poll() is not None, "the self-check")
            user.edit(BRIDGE_CHECK, pause, "")
            yield process
        finally:
            while process.poll() is None:  # each plug-in's check pauses
                waiting.unlink(missing_ok=True)
                time.sleep(0.05)


def start_installer(user, **options):
    return subprocess.Popen([sys.executable, user.project / "install.py"], env=user.variables(), **options)


def stop_during_the_self_check(user, how):
    with paused_in_the_self_check(user) as process:
        os.killpg(process.pid, how)
        return process.wait()


def test_a_second_installer_waits_for_the_first(user):
    with paused_in_the_self_check(user) as first:
        halfway = contents(user.home)
        user.edit(CORE, VERSION_LINE, '__version__ = "99.0"')
        second = start_installer(user, stdout=subprocess.PIPE, encoding="utf-8")
        assert "Waiting for it to finish" in second.stdout.readline()
        assert contents(user.home) == halfway
    second.communicate()
    assert (first.returncode, second.returncode) == (0, 0)
    assert "Decolor 99.0 in" in user.install("--check")
    assert not [name for name in contents(user.home) if ".decolor-" in name]


def test_closing_the_terminal_keeps_the_old_install(user):
    before = contents(user.home)
    assert stop_during_the_self_check(user, signal.SIGHUP) == 130
    assert contents(user.home) == before


def test_a_killed_upgrade_is_mended_by_the_next_run(user):
    before = contents(user.home)
    stop_during_the_self_check(user, signal.SIGKILL)
    assert contents(user.home) != before
    user.install()
    assert contents(user.home) == before


def test_a_damaged_record_is_written_anew_but_a_newer_one_is_respected(newcomer):
    record = write(newcomer.own / "installed.json", '{"version": 2}')
    assert "A newer Decolor is installed" in newcomer.install(status=1)
    for damage in ('{"version": 1, "rel', "[]", '{"version": 1}'):
        write(record, damage)
        assert "is damaged" in newcomer.install("--uninstall", status=1)
        assert "installed anew" in newcomer.install("--dry-run")


def test_an_install_of_the_first_release_upgrades_and_uninstalls_cleanly(newcomer):
    user, released = newcomer, newcomer.folder / "released"
    archive = ["git", "-C", CHECKOUT, "archive", "--output", f"{released}.zip", RELEASED]
    if not shutil.which("git") or subprocess.run(archive, capture_output=True).returncode:
        missing("the project's git history")
    shutil.unpack_archive(f"{released}.zip", released)
    profiles = user.gimp.parent.parent
    user.gimp.mkdir(parents=True)
    write(user.kritarc, KRITARC)
    user.run(sys.executable, released / "install.py", online=True)
    shutil.copytree(profiles / "3.0", profiles / "3.2")  # as GIMP 3.2 does at its first start
    shutil.copytree(user.home, user.folder / "saved", symlinks=True, copy_function=os.link)

    def assert_uninstalls():
        assert "Left" not in user.install("--uninstall")
        left = [path for path in user.home.rglob("*") if path.is_file() or "decolor" in path.name]
        assert left == [user.kritarc]
        assert user.kritarc.read_bytes() == KRITARC

    assert_uninstalls()
    shutil.rmtree(user.home)
    (user.folder / "saved").rename(user.home)
    user.install(online=True)
    assert "All is well" in user.install("--check")
    assert user.run(user.command, "--version") == f"decolor {__version__}\n"
    assert contents(profiles / "3.2") == contents(profiles / "3.0")
    assert not (user.own / "program/plugins/decolor_install/krita_zip.py").exists()
    assert user.environment.is_dir(), "and there is only one"
    assert_uninstalls()
