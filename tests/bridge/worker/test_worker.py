"""Finding numpy, and every way in which the worker can be missing, dead or wrong."""

import json
import os
import shutil
import signal
import subprocess
import sys
import threading
from pathlib import Path

import numpy as np
import pytest

from bridge.helpers import as_pixels, convert
from decolor_bridge import BridgeError, Engine
from decolor_bridge.worker import process
from gimp.pictures import colours, stored
from support.editors import wait_for
from support.needs import CHECKOUT

PIXELS = as_pixels(stored(colours(900, 1200)))  # more than a pipe holds
posix_only = pytest.mark.skipif(os.name != "posix", reason="uses shell scripts and signals")


@pytest.fixture
def vendor(tmp_path):
    """The packages as install.py lays them out."""
    folder = tmp_path / "Zoë's plug-ins" / "vendor"
    for package in ("decolor_core", "plugins/decolor_bridge"):
        shutil.copytree(CHECKOUT / package, folder / Path(package).name)
    return folder


def check(vendor, **environment):
    """Run the self-check in a Python that has no packages."""
    command = [sys.executable, "-I", "-S", "-X", "utf8", vendor / "decolor_bridge/check.py"]
    result = subprocess.run(
        command, capture_output=True, encoding="utf-8", env=os.environ | environment, timeout=120
    )
    assert "Traceback" not in result.stderr
    return result.returncode, result.stdout + result.stderr


def record(vendor, text):
    (vendor / "runtime.json").write_text(text, encoding="utf-8")


def fake_python(folder, script):
    path = folder / "python"
    path.write_text(f"#!/bin/sh\n{script}\n")
    path.chmod(0o755)
    return str(path)


def private_wheels(vendor):
    folder = vendor / "wheels" / "cp{}{}".format(*sys.version_info)
    folder.mkdir(parents=True)
    return folder


@pytest.mark.slow
def test_the_editor_side_needs_no_numpy(vendor):
    script = "import sys; sys.path.insert(0, sys.argv[1]); import decolor_bridge.dialog.model; import numpy"
    result = subprocess.run(
        [sys.executable, "-I", "-S", "-c", script, vendor], capture_output=True, text=True
    )
    assert result.stderr.count("File ") == 1
    assert "No module named 'numpy'" in result.stderr


@pytest.mark.slow
def test_version_1_record_leads_to_the_worker(vendor):
    record(vendor, f'{{"version": 1, "python": {json.dumps(sys.executable)}, "later": "ignored"}}')
    status, output = check(vendor, PYTHONHOME="/an/editor", PYTHONPATH="/an/editor/lib")
    assert (status, "through its worker" in output) == (0, True), output


@pytest.mark.slow
@posix_only
def test_private_numpy_runs_in_process(vendor):
    folder = private_wheels(vendor)
    for path in Path(np.__file__).parent.parent.glob("numpy*"):
        (folder / path.name).symlink_to(path)
    status, output = check(vendor)
    assert (status, "in-process" in output) == (0, True), output


@pytest.mark.slow
@pytest.mark.parametrize("source", ["raise OSError('built for another Python')", "__version__ = '1.21.0'"])
def test_broken_or_old_numpy_gives_way_to_the_worker(vendor, source):
    (private_wheels(vendor) / "numpy.py").write_text(source)
    record(vendor, json.dumps({"version": 1, "python": sys.executable}))
    status, output = check(vendor)
    assert (status, "through its worker" in output) == (0, True), output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (None, "has no numpy"),
        ("{", "cannot be read"),
        ("[]", "not written for this version"),
        ('{"version": 2, "python": "python"}', "not written for this version"),
        ('{"version": 1}', "names no Python"),
        ('{"version": 1, "python": "/deleted/python"}', "cannot start its Python, /deleted/python"),
    ],
)
def test_bad_record(vendor, text, cause):
    if text is not None:
        record(vendor, text)
    status, output = check(vendor)
    assert status == 1
    assert cause in output
    assert "python3 install.py" in output


@posix_only
@pytest.mark.parametrize(
    ("script", "cause"),
    [
        ("echo 'library not loaded' >&2; exit 1", r"stopped \(library not loaded\)"),
        ("echo 'Welcome to this shell'; exec sleep 600", "does not match"),
        ("exec cat", "does not match"),
    ],
)
def test_wrong_python(tmp_path, script, cause):
    with Engine(fake_python(tmp_path, script)) as engine:
        for _ in range(2):
            with pytest.raises(BridgeError, match=f"{cause}.*python3 install.py"):
                convert(engine, PIXELS)


@pytest.mark.slow
@posix_only
def test_environment_that_lost_its_numpy(vendor, tmp_path):
    record(
        vendor,
        json.dumps({"version": 1, "python": fake_python(tmp_path, f'exec "{sys.executable}" -S "$@"')}),
    )
    status, output = check(vendor)
    assert (status, "no working numpy" in output, "python3 install.py" in output) == (1, True, True), output


@posix_only
def test_silent_worker_times_out(tmp_path, monkeypatch):
    monkeypatch.setattr(process, "SILENCE_SECONDS", 0.3)
    with (
        Engine(fake_python(tmp_path, "exec sleep 600")) as engine,
        pytest.raises(BridgeError, match="not answer"),
    ):
        convert(engine, PIXELS)


@pytest.mark.slow
def test_upgrade_under_a_running_editor(monkeypatch):
    monkeypatch.setattr(process, "__version__", "0.0.1")
    with Engine(sys.executable) as engine, pytest.raises(BridgeError, match=r"does not match.*restart"):
        convert(engine, PIXELS)


@pytest.mark.slow
@posix_only
def test_worker_is_clean_and_ends_with_the_engine(tmp_path, monkeypatch):
    monkeypatch.setenv("LD_LIBRARY_PATH", "/an/editor/lib")
    threads = threading.active_count()
    script = f'echo "$$ $LD_LIBRARY_PATH" > "{tmp_path}/seen"; exec "{sys.executable}" "$@"'
    with Engine(fake_python(tmp_path, script)) as engine:
        convert(engine, PIXELS)
    (pid,) = (tmp_path / "seen").read_text().split()
    with pytest.raises(ProcessLookupError):
        os.kill(int(pid), 0)
    wait_for(lambda: threading.active_count() <= threads, "the pipe threads to end", timeout=20)
    with pytest.raises(BridgeError, match="closed"):
        convert(engine, PIXELS)


@pytest.mark.slow
@posix_only
def test_worker_killed_in_the_middle(tmp_path):
    def kill(fraction):
        if fraction > 0 and (tmp_path / "pid").exists():
            os.kill(int((tmp_path / "pid").read_text()), signal.SIGKILL)
            (tmp_path / "pid").unlink()

    python = fake_python(tmp_path, f'echo $$ > "{tmp_path}/pid"; exec "{sys.executable}" "$@"')
    with Engine(python) as engine, pytest.raises(BridgeError, match=r"stopped.*install\.py"):
        convert(engine, PIXELS, "retinex", kill, iterations=64)
