"""The project as a Python package, used away from the checkout."""

import os
import shutil
import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from decolor_core import __version__, decolorize
from support.installer import KRITARC, contents, copy_project, write
from support.wheels import offline_pip, wheelhouse

PIP = [sys.executable, "-m", "pip"]
pytestmark = pytest.mark.skipif(
    sys.platform != "linux", reason="NOT RUN: these tests know Linux's folders only"
)


def run(*command, cwd):
    variables = {"PATH": os.environ["PATH"], "HOME": str(cwd)} | offline_pip(wheelhouse())
    process = subprocess.run(command, cwd=cwd, env=variables, capture_output=True, text=True, timeout=900)
    assert process.returncode == 0, process.stdout + process.stderr
    return process.stdout


def built_wheel(project):
    run(sys.executable, "-m", "build", "--outdir", "../dist", cwd=project)  # by way of the source archive
    return next((project.parent / "dist").glob("*.whl"))


def git_address(project):
    run("git", "init", cwd=project)
    run("git", "add", ".", cwd=project)
    run("git", "-c", "user.name=test", "-c", "user.email=test@localhost", "commit", "-m", "All", cwd=project)
    return f"git+{project.as_uri()}"


@pytest.fixture(scope="module")
def venv(tmp_path_factory):
    """With the wheel, and no trace of the project. As with uv, it has no pip."""
    folder = tmp_path_factory.mktemp("pip")
    wheel = built_wheel(copy_project(folder / "project"))
    run(sys.executable, "-m", "venv", "--without-pip", "venv", cwd=folder)
    run(*PIP, "--python", "venv/bin/python", "install", "--no-compile", wheel, cwd=folder)
    shutil.rmtree(folder / "project")
    return folder / "venv"


def test_pip_takes_a_git_address(tmp_path, venv):
    address = git_address(copy_project(tmp_path / "project"))
    run(*PIP, "install", "--no-deps", "--no-compile", "--target", "site", address, cwd=tmp_path)
    [from_the_wheel] = venv.glob("lib/*/site-packages")
    for package in from_the_wheel.glob("decolor_*"):
        assert contents(tmp_path / "site" / package.name) == contents(package)


def test_the_command_installs_checks_and_removes_the_plugins_with_no_network(newcomer, venv):
    user, command = newcomer, [venv / "bin/decolor", "install-plugins"]
    assert "Run decolor install-plugins again when you have one" in user.run(*command, status=1)
    assert "--krita-dir" in user.run(*command, "--help")
    user.gimp.mkdir(parents=True)
    write(user.kritarc, KRITARC)
    before = contents(user.home)

    output = user.run(*command)
    assert "Filter > Adjust > Decolor" in output
    assert "install.py" not in output
    assert not user.command.exists()
    assert (user.gimp / "decolor/LICENSE").read_text().startswith("MIT")
    editor = [sys.executable, "-I", "-S", user.gimp / "decolor/vendor/decolor_bridge/check.py"]
    assert "through its worker" in user.run(*editor)

    (user.gimp / "decolor/vendor/runtime.json").unlink()
    assert 'Run "decolor install-plugins"' in user.run(*editor, status=1)
    assert "run decolor install-plugins again" in user.run(*command, "--check", status=1)
    user.run(*command)
    assert "All is well" in user.install("--check")
    user.run(*command, "--uninstall")
    assert contents(user.home) == before


def test_the_worker_finds_a_numpy_from_pip_install_user(newcomer, venv):
    [packages] = venv.glob("lib/*/site-packages")
    site = newcomer.home / ".local" / packages.relative_to(venv)
    site.parent.mkdir(parents=True)
    site.symlink_to(packages)
    newcomer.gimp.mkdir(parents=True)
    bare = newcomer.folder / "bare"
    run(sys.executable, "-m", "venv", "--without-pip", bare, cwd=newcomer.folder)
    command = [bare / "bin/python", "-m", "decolor_cli", "install-plugins"]
    assert "passed its self-check" in newcomer.run(*command, PYTHONPATH=str(site))


def test_pip_gives_a_working_command(tmp_path, venv):
    assert run(venv / "bin/decolor", "--version", cwd=tmp_path) == f"decolor {__version__}\n"
    colour = np.random.default_rng(0).integers(0, 256, (20, 30, 3), np.uint8)
    Image.fromarray(colour).save(tmp_path / "colour.png")
    run(venv / "bin/decolor", "convert", "colour.png", "-o", "gray.png", cwd=tmp_path)
    with Image.open(tmp_path / "gray.png") as gray:
        assert np.abs(np.asarray(gray).astype(int) - decolorize(colour)).max() <= 1
