"""PDF conversion against Ghostscript's, in time; and its memory from 30 pages to 300."""

import io
import os
import subprocess
import sys
import tempfile
import time
import zlib
from pathlib import Path

import numpy as np
from harness import row, table
from pikepdf import Dictionary
from PIL import Image

from support.needs import SHARED
from support.pdfs import Builder, fill

TABLEAU = ["#1f77b4", "#ff7f0e", "#2ca02c", "#d62728", "#9467bd", "#8c564b"]
GHOSTSCRIPT = [
    "gs",
    "-q",
    "-sDEVICE=pdfwrite",
    "-sColorConversionStrategy=Gray",
    "-dProcessColorModel=/DeviceGray",
]
DECOLOR = [sys.executable, "-m", "decolor_cli", "convert", "--force", "--quiet"]


def chart(colours, rng):
    heights = rng.integers(40, 200, 4 * len(colours))
    return "".join(
        f"{fill(colours[n % len(colours)])}{72 + n * 18} 80 18 {height} re f "
        for n, height in enumerate(heights)
    )


def book(pages, figure):
    """Pages of text under a coloured heading. `figure(builder, number, rng)` gives content and pictures."""
    b, rng = Builder(), np.random.default_rng(0)
    for number in range(pages):
        words = ["".join(map(chr, rng.integers(97, 123, size))) for size in rng.integers(2, 9, 420)]
        lines = "".join(f"[({') -278 ('.join(words[at : at + 14])})] TJ T* " for at in range(0, 420, 14))
        heading = f"/F 16 Tf {fill('#a01848')}(Chapter {number}) Tj"
        text = f"BT 72 740 Td 13 TL {heading} 0 g /F 10 Tf T* T* {lines}ET "
        content, pictures = figure(b, number, rng)
        page = b.page(text + content)
        page.MediaBox, page.Resources.XObject = [0, 0, 595, 842], Dictionary(**pictures)
    return b.save()


def photograph(b, rng, lossless):
    paths = sorted((SHARED / "data/photos").glob("*.png"))
    pixels = np.roll(Image.open(paths[rng.integers(len(paths))]).convert("RGB"), rng.integers(500), (0, 1))
    saved = io.BytesIO()
    Image.fromarray(pixels).save(saved, "JPEG", quality=90)
    data, encoding = (zlib.compress(pixels.tobytes(), 1), "Flate") if lossless else (saved.getvalue(), "DCT")
    image = b.image(data, *pixels.shape[1::-1], f"/ColorSpace /DeviceRGB /Filter /{encoding}Decode")
    return "360 0 0 240 72 60 cm /I Do", {"I": image}


def thesis(b, number, rng):
    if number % 15 == 14:
        return photograph(b, rng, lossless=False)
    return chart(TABLEAU[: rng.integers(2, 7)], rng) if number % 3 == 0 else "", {}


def new_colours(b, number, rng):
    return chart([f"#{code:06x}" for code in rng.integers(1 << 24, size=4)], rng), {}


def album(b, number, rng):
    return photograph(b, rng, lossless=number % 4 == 0)


def measure(*command):
    """Seconds by the clock, seconds of processor time, and peak megabytes."""
    # A child's peak starts at its parent's size, so a small process stands between.
    between = "import os, sys; u = os.wait4(os.spawnvp(os.P_NOWAIT, sys.argv[1], sys.argv[1:]), 0)"
    between += "; print(u[2].ru_utime + u[2].ru_stime, u[2].ru_maxrss / 1024); sys.exit(u[1] != 0)"
    start = time.perf_counter()
    done = subprocess.run(
        [sys.executable, "-S", "-c", between, *map(os.fspath, command)], check=True, capture_output=True
    )
    return np.array([time.perf_counter() - start, *map(float, done.stdout.split()[-2:])])


def compare(name, files, out):
    ours = np.array([measure(*DECOLOR, file, "-o", out) for file in files])
    theirs = np.array([measure(*GHOSTSCRIPT, "-o", out, file) for file in files])
    (clock, cpu, _), (their_clock, their_cpu, _) = ours.sum(axis=0), theirs.sum(axis=0)
    ratios = f"{clock / their_clock:.1f}×", f"{cpu / their_cpu:.1f}×"
    row(name, f"{clock:.1f} s", f"{their_clock:.1f} s", *ratios, f"{ours[:, 2].max():.0f} MB")


def main():
    kinds = {"thesis": thesis, "charts": new_colours, "album": album}
    table("PDF", "Decolor", "Ghostscript", "Ratio", "In processor time", "Peak memory")
    with tempfile.TemporaryDirectory() as folder:
        source, out = Path(folder, "book.pdf"), Path(folder, "gray.pdf")
        for kind in sys.argv[1:] or ["samples", *kinds]:
            if kind == "samples":
                compare("15 public files, a run each", sorted((SHARED / "data/documents/pdf").iterdir()), out)
                continue
            for pages in (30, 300):
                source.write_bytes(book(pages, kinds[kind]))
                compare(f"{kind}, {pages} pages", [source], out)


if __name__ == "__main__":
    main()
