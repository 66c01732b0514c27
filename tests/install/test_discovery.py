"""Finding editors on made-up Linux, macOS and Windows machines."""

import os
import plistlib

import pytest

from decolor_install.finding.discovery import discover
from decolor_install.finding.krita import krita_is_running
from decolor_install.system.machine import Machine
from support.installer import add_flatpak, write

MAC_SUPPORT = "Library/Application Support"
STORE_KRITA = "AppData/Local/Packages/49800KritaProject.Krita_abc"

pytestmark = pytest.mark.skipif(os.name == "nt", reason="NOT RUN: the made-up editors are shell scripts")


@pytest.fixture
def home(tmp_path):
    (tmp_path / "Zoë").mkdir()
    return tmp_path / "Zoë"


def machine(system, home, **variables):
    root = home.parent
    variables = {"PATH": root / "bin", "ProgramFiles": root / "Program Files"} | variables
    return Machine(system, home, {name: str(value) for name, value in variables.items()}, root)


def places(system, home, **variables):
    """The folders found, relative to the home folder: each with its kritarc and sandbox Pythons, if any."""
    return {
        target.folder.relative_to(home).as_posix(): (
            *([target.kritarc.relative_to(home).as_posix()] if target.kritarc else []),
            *target.sandbox_pythons,
        )
        for target in discover(machine(system, home, **variables)).targets
    }


def add_gimp(home, version):
    return write(home.parent / "bin/gimp", f"#!/bin/sh\necho 'GIMP Version {version}'\n", executable=True)


def add_snap(root, name, *files):
    for file in files:
        write(root / "snap" / name / "41" / file)
    (root / "snap" / name / "current").symlink_to("41")
    write(root / "bin/snap", executable=True)
    (root / "bin" / name).symlink_to("snap")


@pytest.mark.parametrize(
    ("system", "own", "command"),
    [
        ("linux", ".local/share/decolor", "decolor"),
        ("macos", f"{MAC_SUPPORT}/Decolor", "decolor"),
        ("windows", "AppData/Local/Decolor", "decolor.exe"),
    ],
)
def test_an_empty_machine(home, system, own, command):
    assert places(system, home) == {}
    assert machine(system, home).own_folder == home / own
    assert machine(system, home).command == home / ".local/bin" / command


def test_linux_packages_that_were_never_started(home):
    gimp = add_gimp(home, "3.2.0")
    write(home.parent / "bin/krita", executable=True)
    assert places("linux", home) == {
        ".config/GIMP/3.2/plug-ins": (),
        ".local/share/krita": (".config/kritarc",),
    }
    assert discover(machine("linux", home)).targets[0].first_start[0] == str(gimp)


def test_every_gimp_3_profile_counts(home):
    for name in ("2.10", "3.0", "3.2", "3.0.backup"):
        (home / ".config/GIMP" / name).mkdir(parents=True)
    assert set(places("linux", home)) == {".config/GIMP/3.0/plug-ins", ".config/GIMP/3.2/plug-ins"}
    assert discover(machine("linux", home)).notes == []


def test_a_gimp_2_profile_alone_brings_a_note(home):
    (home / "AppData/Roaming/GIMP/2.10").mkdir(parents=True)
    found = discover(machine("windows", home))
    assert found.targets == []
    assert "GIMP 3 is needed" in found.notes[0]


def test_variables_redirect(home):
    add_gimp(home, "3.0.4")
    write(home / "c/kritarc")
    xdg = {"XDG_CONFIG_HOME": home / "c", "XDG_DATA_HOME": home / "d"}
    assert places("linux", home, **xdg) == {"c/GIMP/3.0/plug-ins": (), "d/krita": ("c/kritarc",)}
    assert places("linux", home, XDG_CONFIG_HOME="relative") == {".config/GIMP/3.0/plug-ins": ()}
    for folder in ("g", home / "g"):
        assert places("linux", home, GIMP3_DIRECTORY=folder) == {"g/plug-ins": ()}


def test_a_moved_resource_folder(home):
    write(home / ".config/kritarc", f"ResourceDirectory={home}/art/\n")
    assert places("linux", home) == {"art": (".config/kritarc",)}


def test_a_resource_folder_in_another_encoding_is_not_guessed(home):
    write(home / ".config/kritarc", b"ResourceDirectory=/caf\xe9\n")
    assert places("linux", home) == {".local/share/krita": (".config/kritarc",)}
    assert "is not UTF-8" in discover(machine("linux", home)).notes[0]


def test_the_current_folder_can_be_given(home, monkeypatch):
    monkeypatch.chdir(home)
    assert [target.folder for target in discover(machine("linux", home), (), [home]).targets] == [home]


def test_appimages_are_found_but_never_started(home):
    write(home / "Downloads/GIMP-3.2.0-x86_64.AppImage")
    write(home / "Applications/krita-5.2.9-x86_64.appimage")
    assert places("linux", home) == {
        ".config/GIMP/3.2/plug-ins": (),
        ".local/share/krita": (".config/kritarc",),
    }
    assert discover(machine("linux", home)).targets[0].first_start == ()


def test_a_new_profile_never_shuts_out_older_settings(home):
    write(home / "GIMP-3.2.0-x86_64.AppImage")
    (home / ".config/GIMP/3.0").mkdir(parents=True)
    assert places("linux", home) == {".config/GIMP/3.0/plug-ins": ()}
    assert "Start GIMP 3.2 (AppImage) once" in discover(machine("linux", home)).notes[0]


@pytest.mark.parametrize(
    ("permissions", "base"),
    [("filesystems=host;xdg-config/GIMP:create;", ".config"), ("", ".var/app/org.gimp.GIMP/config")],
)
def test_gimps_flatpak(home, permissions, base):
    add_flatpak(home.parent / "var/lib/flatpak", "org.gimp.GIMP", "3.14", "gimp-3.2", permissions)
    assert places("linux", home) == {f"{base}/GIMP/3.2/plug-ins": ("3.14",)}


def test_a_profile_shared_with_a_flatpak_gets_one_plugin_with_numpy(home):
    (home / ".config/GIMP/2.10").mkdir(parents=True)
    add_gimp(home, "3.0.4")
    add_flatpak(home / ".local/share/flatpak", "org.gimp.GIMP", "3.13", "gimp-3.0", "xdg-config/GIMP")
    [target] = discover(machine("linux", home)).targets
    assert target.sandbox_pythons == ("3.13",)


def test_kritas_flatpak(home):
    add_flatpak(home / ".local/share/flatpak", "org.kde.krita", "3.11", "krita")
    private = ".var/app/org.kde.krita"
    assert places("linux", home) == {f"{private}/data/krita": (f"{private}/config/kritarc", "3.11")}


def test_snaps(home):
    add_snap(home.parent, "gimp", "usr/bin/gimp-3.0", "usr/lib/python3.12/os.py")
    add_snap(home.parent, "krita", "usr/bin/krita")
    (home / "snap/gimp/41").mkdir(parents=True)
    (home / "snap/gimp/current").symlink_to("41")
    assert places("linux", home) == {
        "snap/gimp/current/.config/GIMP/3.0/plug-ins": ("3.12",),
        "snap/krita/41/.local/share/krita": ("snap/krita/41/.config/kritarc", "3.10", "3.13"),
    }


def test_the_snap_of_gimp_3_2_reads_the_real_home(home):
    add_snap(home.parent, "gimp", "usr/bin/gimp-3.2", "usr/lib/python3.12/os.py")
    assert places("linux", home, XDG_CONFIG_HOME=home / "ignored") == {".config/GIMP/3.2/plug-ins": ("3.12",)}


def test_the_mac_app_stores_krita_lives_in_its_container(home):
    library = "Library/Containers/org.kde.krita/Data/Library"
    (home / library).mkdir(parents=True)
    assert places("macos", home) == {
        f"{library}/Application Support/krita": (f"{library}/Preferences/kritarc", "3.10", "3.13")
    }
    assert "krita.org" in discover(machine("macos", home)).notes[0]


def test_macos(home):
    facts = plistlib.dumps({"CFBundleShortVersionString": "3.0.6"})
    write(home.parent / "Applications/GIMP.app/Contents/Info.plist", facts)
    write(home / "Applications/GIMP-2.10.app/Contents/Info.plist", "<?xml damaged")
    (home / "Applications/krita.app").mkdir()
    assert places("macos", home) == {
        f"{MAC_SUPPORT}/GIMP/3.0/plug-ins": (),
        f"{MAC_SUPPORT}/Krita": ("Library/Preferences/kritarc",),
    }
    assert "GIMP 2.10 cannot run" in discover(machine("macos", home)).notes[0]


def test_windows(home):
    for name in ("gimp-3.exe", "gimp-3.2.exe", "gimp-console-3.2.exe"):
        write(home / "local/Programs/GIMP 3/bin" / name)
    write(home.parent / "Program Files/GIMP 2/bin/gimp-2.10.exe")
    write(home.parent / "Program Files/Krita (x64)/bin/krita.exe")
    folders = {"APPDATA": home / "roaming", "LOCALAPPDATA": home / "local"}
    assert places("windows", home, **folders) == {
        "roaming/GIMP/3.2/plug-ins": (),
        "roaming/krita": ("local/kritarc",),
    }
    found = discover(machine("windows", home, **folders))
    assert found.targets[0].first_start[0].endswith("gimp-console-3.2.exe")
    assert "GIMP 3 is needed" in found.notes[0]


def test_the_microsoft_store(home):
    (home / "AppData/Local/Packages/GIMP.123_abc/LocalCache/Roaming/GIMP/3.0").mkdir(parents=True)
    write(home / STORE_KRITA / "LocalCache/Local/kritarc", f"ResourceDirectory={home}/AppData/Roaming/krita")
    assert places("windows", home) == {
        "AppData/Local/Packages/GIMP.123_abc/LocalCache/Roaming/GIMP/3.0/plug-ins": (),
        f"{STORE_KRITA}/LocalCache/Roaming/krita": (f"{STORE_KRITA}/LocalCache/Local/kritarc",),
    }


def test_a_given_folder_replaces_those_found_and_suits_their_sandbox(home):
    add_gimp(home, "3.0.4")
    add_flatpak(home / ".local/share/flatpak", "org.kde.krita", "3.11", "krita")
    gimp, krita = discover(machine("linux", home), (), [home / "g"], [home / "k"]).targets
    assert (gimp.folder, gimp.first_start) == (home / "g", ())
    assert (krita.folder, krita.sandbox_pythons) == (home / "k", ("3.11",))
    assert krita.kritarc == home / ".var/app/org.kde.krita/config/kritarc"


def test_only_krita_itself_counts_as_running(home):
    write(home.parent / "proc/7/comm", "kritarunner\n")
    assert not krita_is_running(machine("linux", home))
    write(home.parent / "proc/8/comm", "krita\n")
    assert krita_is_running(machine("linux", home))
