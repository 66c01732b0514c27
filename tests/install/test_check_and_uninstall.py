import json
import shutil
import sys

from support.installer import KRITARC, add_flatpak, contents, write
from support.wheels import PYPROJECT, offline_pip, wheelhouse


def test_check_sees_that_a_sandbox_has_a_new_python(user):
    shared = "filesystems=xdg-config/GIMP:create;"
    add_flatpak(user.home / ".local/share/flatpak", "org.gimp.GIMP", "3.14", "gimp-3.0", shared)
    assert "no numpy for its Python 3.14" in user.install("--check", status=1)


def test_with_nothing_installed(newcomer):
    assert "not installed" in newcomer.install("--check", status=1)
    assert "not installed" in newcomer.install("--uninstall")


def test_a_whole_life_from_no_editor_to_uninstalling(newcomer):
    user = newcomer
    without_heic = wheelhouse(requirements=PYPROJECT["project"]["dependencies"])
    output = user.install(PATH="", **offline_pip(without_heic))
    assert "HEIC support could not be downloaded" in output
    assert "No GIMP 3 or Krita was found" in output
    assert 'export PATH="$HOME/.local/bin:$PATH"' in output

    write(user.gimp / "other/other.py", "theirs")
    write(user.kritarc, KRITARC.replace(b"[python]", b"[perl]"))
    own_things = {name: file for name, file in contents(user.home).items() if name.startswith(".config")}
    user.install()

    installed = contents(user.home)
    assert str(user.gimp) in user.install("--uninstall", "--dry-run")
    assert contents(user.home) == installed
    user.run(sys.executable, user.own / "program/install.py", "--uninstall")
    assert contents(user.home) == own_things
    assert not list(user.home.rglob("__pycache__"))


def test_uninstalling_finds_the_copy_in_a_new_gimp_profile_but_spares_a_bundle(user):
    profiles = user.gimp.parent.parent
    for version in ("3.2", "3.4"):
        shutil.copytree(profiles / "3.0", profiles / version)
    (profiles / "3.4/plug-ins/decolor/vendor/runtime.json").unlink()
    bundle = contents(profiles / "3.4")
    assert str(profiles / "3.2") in user.run(user.command, "install-plugins", "--uninstall", "--dry-run")

    user.run(user.command, "install-plugins", "--uninstall")
    assert contents(profiles / "3.2") == contents(profiles / "3.0") == {"plug-ins": None}
    assert contents(profiles / "3.4") == bundle
    assert user.kritarc.read_bytes() == KRITARC
    shutil.rmtree(profiles / "3.4")
    user.run(user.command, "install-plugins")
    report = user.install("--check")
    assert "ok       the decolor command" in report, "removing the plug-ins leaves install.py's command"


def test_uninstalling_a_version_1_record_leaves_what_it_did_not_write(newcomer):
    user = newcomer
    package = user.krita / "pykrita/decolor_krita"
    ours, edited = write(package / "a.py", "a"), write(package / "b.py", "edited")
    write(package / "__pycache__/a.cpython-310.pyc")
    added = write(package / "notes.txt")
    write(user.command, "from pipx")
    write(user.own / "environment-0123abcd/bin/python")
    write(user.kritarc, "[python]\nenable_decolor_krita=true\nenable_later=true\n")
    digest_of_a = "ca978112ca1bbdcafac231b39a23dc4da786eff8147c4e72b9807785afee48bb"
    record = {
        "version": 1,
        "release": "0.1.0",
        "environment": "environment-0123abcd",
        "requirements": ["numpy>=1.24"],
        "targets": [
            {
                "editor": "Krita",
                "label": "Krita",
                "folder": str(user.krita),
                "kritarc": str(user.kritarc),
                "kritarunner": None,
                "sandbox_pythons": [],
            }
        ],
        "files": dict.fromkeys(map(str, (ours, edited, user.command)), digest_of_a),
        "folders": [str(package), str(user.own)],
        "kritarcs": {str(user.kritarc): "[python]\nenable_decolor_krita=true\n"},
    }
    write(user.own / "installed.json", json.dumps(record))

    assert f"Left {edited}, which was changed" in user.install("--uninstall")
    assert set(package.iterdir()) == {edited, added}
    assert user.command.read_text() == "from pipx"
    assert user.kritarc.read_text() == "[python]\nenable_later=true\n"
    assert not user.own.exists()
