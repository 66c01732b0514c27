"""Scores `auto`, the published methods and the peers on the public sets, with the independent scorers."""

from functools import partial

import cv2
import numpy as np

from benchmarks.harness import HAS_GEGL, gegl, row, table
from decolor_core import decolorize
from support.pictures import image_set, yardstick
from support.promises import CHANGES, movements, real_pictures, scorer

COLUMNS = "ccpr_near", "e_near", "e_far", "e_wide", "drift", "flips"
OURS = "auto", "grundland", "necg", "snecg", "cog", "retinex", "poisson", "sharpen", "luminance", "luma"


def opencv(rgb):
    return cv2.decolor(cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR))[0]


def figures(means):
    return (f"{mean:.{1 if column == 'drift' else 3}f}" for column, mean in means.items())


def promises():
    converters = {
        "auto": decolorize,
        "cv2.decolor": opencv,
        "luminance": partial(decolorize, method="luminance"),
    }
    scores = [
        (label, kind, held_out, scorer().promises(rgb, convert(rgb)))
        for kind, held_out, rgb in real_pictures()
        for label, convert in converters.items()
    ]

    def means(label, kind=None, held_out=None):
        rows = [
            s
            for name, k, held, s in scores
            if name == label and kind in (None, k) and held_out in (None, held)
        ]
        return scorer().means(rows)

    table("real", *scorer().COLUMNS)
    for label in converters:
        row(f"`{label}`", *figures(means(label)))
    row("`auto`, the 80 searched on", *figures(means("auto", held_out=False)))
    row("`auto`, the other 40", *figures(means("auto", held_out=True)))
    print()
    kinds = sorted({kind for _, kind, _, _ in scores})
    table("rescued", *kinds)
    for label in converters:
        row(f"`{label}`", *(f"{means(label, kind)['rescued']:.2f}" for kind in kinds))
    print()


def steadiness():
    table("Median change; share within 3 levels; within 8", *CHANGES)
    for name in "cadik", "photos":
        moved = (movements(name, change) for change in CHANGES)
        row(name, *(f"{np.median(m):.1f}; {np.mean(m <= 3):.0%}; {np.mean(m <= 8):.0%}" for m in moved))
    print()


def averages():
    converters = {method: partial(decolorize, method=method) for method in OURS} | {"cv2.decolor": opencv}
    if HAS_GEGL:
        converters["gegl:c2g"] = gegl
    for name in "cadik", "photos":
        table(name, *COLUMNS)
        for label, convert in converters.items():
            scores = [yardstick().score(image, convert(image)) for image in image_set(name).values()]
            means = {column: np.mean([score[column] for score in scores]) for column in COLUMNS}
            row(f"`{label}`", *figures(means))
        print()


if __name__ == "__main__":
    promises()
    steadiness()
    averages()
