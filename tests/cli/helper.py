"""Running the command, and reading what it wrote with programs that share no code with it."""

import json
import os
import shutil
import subprocess
import sys
from pathlib import Path

import numpy as np
from PIL import Image

from support.needs import CHECKOUT, missing

COMMAND = [sys.executable, "-m", "decolor_cli"]
ENVIRONMENT = {
    **os.environ,
    "PYTHONPATH": os.pathsep.join([str(CHECKOUT), str(CHECKOUT / "plugins")]),
    "PYTHONWARNINGS": "error",
    "PYTHONDONTWRITEBYTECODE": "",  # hundreds of starts would each compile the source again
}
TIMEOUT = 300


def decolor(*words, status=0, command=COMMAND, env=None, **options):
    """Run the command. `.stdout` is bytes, `.stderr` text and `.lines` its lines."""
    options.setdefault("stdout", subprocess.PIPE)
    done = subprocess.run(
        [*command, *map(str, words)],
        stderr=subprocess.PIPE,
        env={**ENVIRONMENT, **(env or {})},
        timeout=TIMEOUT,
        **options,
    )
    done.stderr = done.stderr.decode().replace(os.sep, "/").replace(os.linesep, "\n")
    done.lines = done.stderr.splitlines()
    done.notes = [line for line in done.lines if line.startswith("note: ")]
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stderr
    return done


def after(code):
    """The command, in a Python that first runs `code`."""
    return [sys.executable, "-c", f"{code}\nimport decolor_cli; decolor_cli.main()"]


def tool(name, *words):
    # Windows has a `convert` of its own, for disks.
    if not shutil.which(name) or (name == "convert" and os.name == "nt"):
        missing(f"the program {name}")
    done = subprocess.run([name, *map(str, words)], capture_output=True, timeout=TIMEOUT)
    assert done.returncode == 0, done.stderr.decode()
    return done.stdout


def ffmpeg(*words):
    return tool("ffmpeg", "-nostdin", "-v", "error", "-y", *words)


def identify(path, escapes):
    return tool("identify", "-format", escapes + "\n", path).decode().splitlines()


def magick(path, *steps):
    """Every frame as (H, W, 4) floats, decoded by ImageMagick."""
    steps = [*steps, "-set", "colorspace", "sRGB"]
    sizes = tool("convert", path, *steps, "-format", "%h %w\n", "info:").decode().splitlines()
    data = tool("convert", path, *steps, "-depth", 16, "-endian", "LSB", "rgba:-")
    values, frames = np.frombuffer(data, "<u2") / 65535, []
    for size in sizes:
        height, width = map(int, size.split())
        frames.append(values[: height * width * 4].reshape(height, width, 4))
        values = values[height * width * 4 :]
    return frames


def exiftool(path, *words):
    return json.loads(tool("exiftool", "-json", "-n", "-G0", "-a", *words, path))[0]


def profile(name):
    path = Path("/usr/share/color/icc/ghostscript") / f"{name}.icc"
    if not path.exists():
        missing("the ICC profiles of the Debian package libgs-common")
    return path


def decode(values):
    return np.where(values <= 0.04045, values / 12.92, ((np.maximum(values, 0) + 0.055) / 1.055) ** 2.4)


def encode(linear):
    return np.where(linear <= 0.0031308, linear * 12.92, 1.055 * np.maximum(linear, 0) ** (1 / 2.4) - 0.055)


def luminance(rgb, linear=False):
    return encode((rgb[..., :3] if linear else decode(rgb[..., :3])) @ [0.2126729, 0.7151522, 0.0721750])


def levels(one, other):
    """Absolute differences, in 8-bit levels."""
    assert np.shape(one) == np.shape(other)
    return np.abs(np.asarray(one, float) - other) * 255


def scene(height=48, width=64, alpha=False):
    """Smooth colour with no symmetry, as floats."""
    down, across = np.meshgrid(np.linspace(0, 1, height), np.linspace(0, 1, width), indexing="ij")
    channels = [across, down**2, 0.5 + 0.5 * np.sin(5 * across + 3 * down)]
    return np.dstack([*channels, (across + down) / 2] if alpha else channels)


def as_bytes(values):
    return np.rint(values * 255).astype(np.uint8)


def as_words(values):
    return np.rint(values * 65535).astype(np.uint16)


def save(path, values=None, **options):
    Path(path).parent.mkdir(parents=True, exist_ok=True)
    Image.fromarray(as_bytes(scene() if values is None else values)).save(path, **options)
    return Path(path)


def load(path):
    with Image.open(path) as image:
        return np.asarray(image)


def files(folder="."):
    return sorted(path.relative_to(folder).as_posix() for path in Path(folder).rglob("*") if path.is_file())
