"""What `decolor convert` costs on large JPEG files.

PYTHONPATH=tests .venv/bin/python tests/benchmarks/files_speed.py [vips] [speed] [memory]
"""

import os
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import imagecodecs
import numpy as np
from PIL import Image

from benchmarks.harness import photograph, row, table

# The child's own peak: its ru_maxrss would start from the size of this process.
COMMAND = """
import atexit, pathlib, decolor_cli
atexit.register(lambda: print(pathlib.Path("/proc/self/status").read_text().split("VmHWM:")[1].split()[0]))
decolor_cli.main()
"""
RUNS = 5
VIPS_TARGET = 1.4


def kinds():
    """Pillow's options for each. An iPhone's photo has restart marks, and is often stored sideways."""
    primaries = [0.68, 0.32, 1, 0.265, 0.69, 1, 0.15, 0.06, 1]
    p3 = imagecodecs.cms_profile("rgb", whitepoint=[0.3127, 0.329, 1], primaries=primaries, gamma=2.2)
    sideways = Image.Exif()
    sideways[274] = 6
    return {
        "sRGB": {},
        "Display P3": {"icc_profile": p3},
        "Display P3, sideways, restart marks": {
            "icc_profile": p3,
            "exif": sideways,
            "restart_marker_rows": 1,
        },
    }


def convert(path):
    """Seconds of CPU, and the peak of memory in MB."""
    before = os.times()
    words = [sys.executable, "-c", COMMAND, "convert", path, "--force", "--quiet"]
    kilobytes = int(subprocess.run(words, check=True, stdout=subprocess.PIPE).stdout)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4]), kilobytes * 1024 / 1e6


def speed(folder):
    image, paths = Image.fromarray(photograph(6000, 4000)), {}
    for index, (name, options) in enumerate(kinds().items()):
        paths[name] = folder / f"{index}.jpg"
        image.save(paths[name], quality=92, **options)
    seconds = np.median([[convert(path)[0] for path in paths.values()] for _ in range(RUNS)], axis=0)
    table("24 MP JPEG", "CPU", "Against sRGB")
    for name, taken in zip(paths, seconds, strict=True):
        row(name, f"{taken:.2f} s", f"{taken / seconds[0]:.2f}×")


def vips(folder):
    """The whole command beside libvips, in turns. Wall time means something only on a quiet machine."""
    if not shutil.which("vips"):
        print("vips is missing; on Debian, install libvips-tools.")
        return
    source, result = folder / "in.jpg", folder / "out.jpg"
    Image.fromarray(photograph(6000, 4000)).save(source, quality=92)
    commands = {
        "vips colourspace": ["vips", "colourspace", source, result, "b-w"],
        "decolor convert": [sys.executable, "-m", "decolor_cli", "convert", source, "-o", result, "-fq"],
    }
    # As installed, Decolor has its bytecode; the first round writes it, and is not counted.
    environment = {
        **os.environ,
        "PYTHONDONTWRITEBYTECODE": "",
        "PYTHONPYCACHEPREFIX": str(folder / "bytecode"),
    }
    rounds = [[timed(words, environment) for words in commands.values()] for _ in range(2 * RUNS)]
    medians = np.median(rounds[1:], axis=0)
    table("24 MP JPEG", "Wall", "Against vips", "CPU", "Against vips")
    for name, taken, ratio in zip(commands, medians, medians / medians[0], strict=True):
        row(name, f"{taken[0]:.2f} s", f"{ratio[0]:.2f}×", f"{taken[1]:.2f} s", f"{ratio[1]:.2f}×")
    print(f"The target is {VIPS_TARGET}× in wall time: {'met' if ratio[0] <= VIPS_TARGET else 'missed'}.")


def timed(words, environment):
    """Seconds of wall time and of CPU."""
    start, before = time.perf_counter(), os.times()
    subprocess.run(words, check=True, env=environment)
    return time.perf_counter() - start, sum(os.times()[2:4]) - sum(before[2:4])


def memory(folder):
    image = Image.fromarray(np.tile(photograph(4000, 3000), (4, 5, 1)))
    table("240 MP JPEG", "Peak", "Beyond the decoded picture and the gray")
    for name, options in kinds().items():
        image.save(folder / "large.jpg", quality=92, **options)
        peak = convert(folder / "large.jpg")[1]
        row(name, f"{peak:,.0f} MB", f"{peak - 4 * image.width * image.height / 1e6:.0f} MB")


def main(parts=("vips", "speed", "memory")):
    with tempfile.TemporaryDirectory() as folder:
        for part in parts:
            {"vips": vips, "speed": speed, "memory": memory}[part](Path(folder))
            print()


if __name__ == "__main__":
    main(sys.argv[1:] or ("vips", "speed", "memory"))
