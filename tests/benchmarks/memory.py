"""Peak memory beyond the input, by tracemalloc, and how time grows from 24 to 240 MP."""

import tracemalloc
from functools import partial

import numpy as np

from benchmarks.harness import photograph, row, seconds, table
from decolor_core import METHODS, decolorize

MEGABYTE = 1e6


def peak_bytes(image, method):
    tracemalloc.start()
    decolorize(image, method)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak


def main():
    large = photograph(6000, 4000)
    huge = np.tile(large, (5, 2, 1))
    table("Method", "Beyond the output, 24 MP", "240 MP", "Time, 240 MP ÷ 24 MP")
    for method in [*(name for name, method in METHODS.items() if method.is_global), "sharpen"]:
        extra = [(peak_bytes(image, method) - image[..., 0].size) / MEGABYTE for image in (large, huge)]
        short, long = (seconds(partial(decolorize, image, method), 0) for image in (large, huge))
        row(
            f"`{method}`",
            *(f"{size:.0f} MB" for size in extra),
            f"{long / short:.1f}",
        )
    print()
    table("Method", "Bytes a pixel, 24 MP")
    for method in "retinex", "poisson":
        size = peak_bytes(large, method) / large[..., 0].size
        row(f"`{method}`", f"{size:.1f}")


if __name__ == "__main__":
    main()
