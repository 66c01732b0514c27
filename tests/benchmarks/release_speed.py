"""Times this checkout's core against an earlier release's, in turns in one process.

release_speed.py [COMMIT]
"""

import importlib.util
import io
import subprocess
import sys
import tarfile
import tempfile
import time
from pathlib import Path

import numpy as np

import decolor_core
from benchmarks.harness import photograph, row, table
from benchmarks.speed import chart, milliseconds
from support.needs import CHECKOUT

RELEASE = "866edb0"  # 0.2.0


def core_of(commit, folder):
    archive = subprocess.check_output(["git", "-C", CHECKOUT, "archive", commit, "decolor_core"])
    with tarfile.open(fileobj=io.BytesIO(archive)) as files:
        files.extractall(folder, filter="data")
    spec = importlib.util.spec_from_file_location("released_core", Path(folder, "decolor_core/__init__.py"))
    core = sys.modules[spec.name] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(core)
    return core


def main(commit=RELEASE):
    images = {"24 MP": photograph(6000, 4000), "1080p": photograph(1920, 1080), "640×480 chart": chart()}
    with tempfile.TemporaryDirectory() as folder:
        cores = core_of(commit, folder), decolor_core
        table("`auto`", commit, "Now", "Times as fast")
        for name, image in images.items():
            times = np.zeros((15, len(cores)))
            for turn, index in np.ndindex(times.shape):
                start = time.perf_counter()
                cores[index].decolorize(image)
                times[turn, index] = time.perf_counter() - start
            then, now = np.median(times, axis=0)
            row(name, milliseconds(then), milliseconds(now), f"{then / now:.2f}")


if __name__ == "__main__":
    main(*sys.argv[1:])
