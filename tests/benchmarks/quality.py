"""Scores `auto`, the published methods and the peers, with `decolor_core.metrics`.

    quality.py [--all-methods] [FOLDER...]

Every picture under a folder is scored on white paper, and its subfolders are also reported apart.
With no folder: scikit-image's photographs, and the public sets of ../shared that are there.
"""

import argparse
from collections import defaultdict
from dataclasses import asdict
from functools import partial
from pathlib import Path

import cv2
import numpy as np
from PIL import Image

from benchmarks.harness import HAS_GEGL, gegl, row, table
from decolor_core import decolorize, fit
from decolor_core.metrics import score, score_separation
from support.needs import SHARED
from support.pictures import image_set
from support.promises import CHANGES

SEPARATION = "rescued", "harmed", "crushed", "series", "burnt"
AVERAGES = "ccpr_near", "e_near", "e_far", "e_wide", "drift", "flips"
OTHER_METHODS = "grundland", "necg", "snecg", "cog", "retinex", "poisson", "sharpen", "luma"
PUBLIC_SETS = {"real-2": False, "real": False, "cadik": True, "photos": True}  # whether with all methods
SMALLEST_SIDE = 8  # pixels, so that a picture can be halved and cropped


def opencv(rgb):
    return cv2.decolor(cv2.cvtColor(rgb, cv2.COLOR_RGB2BGR))[0]


def converters(all_methods):
    found = {"auto": decolorize, "cv2.decolor": opencv, "luminance": partial(decolorize, method="luminance")}
    if all_methods:
        found |= {method: partial(decolorize, method=method) for method in OTHER_METHODS}
        found |= {"gegl:c2g": gegl} if HAS_GEGL else {}
    return found


def pictures_under(folder):
    """(subfolder, 8-bit RGB) of each picture. One that cannot be scored is named and left out."""
    readable = {suffix for suffix, kind in Image.registered_extensions().items() if kind in Image.OPEN}
    for path in sorted(folder.rglob("*")):
        if not path.is_file() or path.suffix.lower() not in readable:
            continue
        try:
            with Image.open(path) as picture:
                rgba = picture.convert("RGBA")
            if min(rgba.size) < SMALLEST_SIDE:
                raise ValueError(f"under {SMALLEST_SIDE} pixels a side")
        except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
            print(f"Left out {str(path)!r}: {error}\n")
            continue
        paper = Image.new("RGB", rgba.size, "white")
        paper.paste(rgba, mask=rgba)
        yield "".join(path.parent.relative_to(folder).parts[:1]), np.asarray(paper)


def mean(rows, column, digits=3):
    values = [scores[column] for scores in rows if not np.isnan(scores[column])]
    return f"{np.mean(values):.{1 if column == 'drift' else digits}f}" if values else "-"


def report(name, pictures, all_methods):
    scores, movements, methods = defaultdict(list), defaultdict(list), converters(all_methods)
    for kind, rgb in pictures:
        grays = {label: convert(rgb) for label, convert in methods.items()}
        for label, gray in grays.items():
            scores[label].append(
                asdict(score(rgb, gray)) | asdict(score_separation(rgb, gray)) | {"kind": kind}
            )
        for label, change in CHANGES.items():
            movements[label].append(np.abs(fit(change(rgb)).apply(rgb).astype(int) - grays["auto"]).mean())
    if not scores:
        raise SystemExit(f"There is no picture to score in {name}.")

    table(f"{name}: {len(scores['auto'])} pictures", *SEPARATION, *AVERAGES)
    for label, rows in scores.items():
        row(f"`{label}`", *(mean(rows, column) for column in SEPARATION + AVERAGES))
    row(
        "Pictures counted",
        *(str(sum(not np.isnan(s[c]) for s in scores["auto"])) for c in SEPARATION + AVERAGES),
    )
    print()

    kinds = sorted({each["kind"] for each in scores["auto"]})
    if len(kinds) > 1:
        table("rescued", *(kind or "." for kind in kinds))
        for label, rows in scores.items():
            row(f"`{label}`", *(mean([s for s in rows if s["kind"] == kind], "rescued", 2) for kind in kinds))
        print()

    table("`auto` fitted on a copy", "Median change, in levels", "Within 3", "Within 8")
    for label, moved in movements.items():
        row(
            label,
            f"{np.median(moved):.1f}",
            *(f"{np.mean(np.less_equal(moved, most)):.0%}" for most in (3, 8)),
        )
    print()


def main(arguments=None):
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("folders", nargs="*", type=Path, metavar="FOLDER")
    parser.add_argument("--all-methods", action="store_true", help="also score the published methods")
    options = parser.parse_args(arguments)
    for folder in options.folders:
        if not folder.is_dir():
            parser.error(f"{str(folder)!r} is not a folder")
    for folder in options.folders:
        report(folder.resolve().name, pictures_under(folder), options.all_methods)
    if not options.folders:
        report("scikit-image", (("", rgb) for rgb in image_set("skimage").values()), True)
        for name, all_methods in PUBLIC_SETS.items():
            if (folder := SHARED / "data" / name).is_dir():
                report(name, pictures_under(folder), all_methods or options.all_methods)


if __name__ == "__main__":
    main()
