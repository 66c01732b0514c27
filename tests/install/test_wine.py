"""The Windows code. A Python without packages stands in for the editors' own."""

import contextlib
import json

import numpy as np
import pytest
from PIL import Image

from decolor_core import decolorize
from decolor_install.bundles import kinds
from support.installer import KRITARC, copy_project, unzip, write
from support.needs import CHECKOUT
from support.wheels import REQUIREMENTS, offline_pip, wheelhouse
from support.wine import Wine

pytestmark = pytest.mark.wine

CONVERT_THEN_DELETE_THE_PLUGIN = """
import shutil, sys
sys.path.insert(0, sys.argv[1] + "/vendor")
from decolor_bridge.check import check
print(check(force_worker=False))
shutil.rmtree(sys.argv[1])
try:
    shutil.rmtree(sys.modules["numpy"].__path__[0])
except PermissionError as error:
    print("IN USE", error.filename)
"""
TWO_INSTALLERS = """
import sys, subprocess
sys.path.insert(0, sys.argv[1] + "/plugins")
from decolor_install.system.lock import only_installer
from decolor_install.system.machine import Machine
with only_installer(Machine.this(False)):
    command = [sys.executable, sys.argv[1] + "/install.py", "--uninstall"]
    second = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    print("WHILE LOCKED", second.stdout.readline())
print("AFTER", second.communicate()[0])
"""


@pytest.fixture(scope="module")
def wine(tmp_path_factory):
    with contextlib.closing(Wine(tmp_path_factory.mktemp("wine"))) as wine:
        yield wine


def test_installing_converting_and_uninstalling(wine):
    project = copy_project(wine.home / "down loads é")
    plugins = wine.home / "AppData/Roaming/GIMP/3.0/plug-ins"
    plugins.mkdir(parents=True)
    kritarc = write(wine.home / "AppData/Local/kritarc", KRITARC)
    # pip reads the markers of click's requirements as this machine's, so colorama is named.
    wanted = [*REQUIREMENTS, f"numpy=={kinds.GIMP_WINDOWS.numpy}", "colorama"]
    wheels = wheelhouse("3.13", wanted, ("win_amd64",))
    pip = offline_pip() | {
        "PIP_CONFIG_FILE": "nul",
        "PIP_FIND_LINKS": wheels.as_uri().replace("///", "///Z:/"),
    }

    output = wine.run(wine.python, project / "install.py", **pip)
    assert f'py -3 "C:\\users\\{wine.USER}\\AppData\\Local\\Decolor\\program\\install.py" --check' in output
    assert b"enable_decolor_krita=true\r\n" in kritarc.read_bytes()
    assert (wine.home / "AppData/Roaming/krita/pykrita/decolor_krita.desktop").is_file()

    command = wine.home / ".local/bin/decolor.exe"
    colour = np.random.default_rng(0).integers(0, 256, (20, 30, 3), np.uint8)
    Image.fromarray(colour).save(wine.home / "é 画.png")
    wine.run(command, "convert", "é*.png")
    with Image.open(wine.home / "é 画-gray.png") as gray:
        assert np.abs(np.asarray(gray).astype(int) - decolorize(colour)).max() <= 1

    (plugins / "decolor/vendor/runtime.json").unlink()
    editor = [wine.python, plugins / "decolor/vendor/decolor_bridge/check.py"]
    assert 'Run "py -3 install.py" in C:\\' in wine.run(*editor, status=1)
    assert "runtime.json is missing" in wine.run(command, "install-plugins", "--check", status=1)
    program = wine.home / "AppData/Local/Decolor/program/install.py"
    wine.run(wine.python, program, **pip)
    assert "through its worker" in wine.run(*editor)

    wine.run(wine.python, program, "--uninstall")
    assert kritarc.read_bytes() == KRITARC
    assert list(plugins.iterdir()) == []
    assert not any(path.exists() for path in (command, wine.home / "AppData/Local/Decolor"))


def test_a_second_installer_waits(wine):
    output = wine.run(wine.python, "-B", "-c", TWO_INSTALLERS, CHECKOUT)
    assert "WHILE LOCKED Another Decolor installer is running" in output
    assert "AFTER Decolor is" in output
    assert not list(wine.home.glob(".decolor-*"))


def test_gimps_bundle_converts_through_the_python_that_it_carries(wine, bundles):
    vendor = unzip(bundles / "decolor-gimp-windows.zip", wine.home / "plug-ins é") / "decolor/vendor"
    assert json.loads((vendor / "runtime.json").read_bytes()) == {"version": 1, "python": "python/python.exe"}
    (vendor / "python/_wmi.pyd").unlink()
    editor = [wine.python, vendor / "decolor_bridge/check.py"]
    assert "through its worker" in wine.run(*editor)
    (vendor / "python/python.exe").unlink()
    assert "Install the newest Decolor zip" in wine.run(*editor, status=1)


def test_kritas_bundle_can_be_deleted_while_it_is_loaded(wine, bundles):
    """As Krita's importer does first. Windows refuses to delete a library that is in use."""
    package = unzip(bundles / "decolor-krita-windows.zip", wine.home / "pykrita é") / "decolor_krita"
    output = wine.run(wine.python, "-c", CONVERT_THEN_DELETE_THE_PLUGIN, package)
    assert "in-process" in output
    assert "\\Decolor\\cache\\" in output.partition("IN USE")[2], output
    assert not package.exists()
