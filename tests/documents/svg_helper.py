"""Small SVG files, converted under a map whose grays are easy to foresee."""

import shutil
import subprocess
from base64 import b64encode
from io import BytesIO

import numpy as np
import resvg_py
from PIL import Image

from decolor_core import fit
from decolor_files.documents.document import Limits
from decolor_files.documents.opening import open_document
from decolor_files.documents.recipe import Recipe
from support.needs import missing

LUMA = Recipe(gray_map=fit(np.zeros((1, 1, 3), np.uint8), "luma"))
ORANGE, ITS_GRAY = "#ff6600", "#888888"  # by luminance it would be #979797, and in a mask #7f7f7f
BOX = 'width="40" height="40"'


def svg(body, root="", before=""):
    return (
        f'{before}<svg xmlns="http://www.w3.org/2000/svg" xmlns:xlink="http://www.w3.org/1999/xlink" '
        f"{BOX} {root}>{body}</svg>"
    ).encode()


def html(body):
    return f'<foreignObject {BOX}><div xmlns="http://www.w3.org/1999/xhtml">{body}</div></foreignObject>'


def opened(data, **limits):
    return open_document("svg", data, Limits(**limits))


def convert(data, recipe=LUMA, **limits):
    """The gray file and the notes."""
    out = BytesIO()
    notes = opened(data, **limits).convert(recipe, out)
    return out.getvalue(), notes


def drawn(data):
    """By resvg alone, on white."""
    png = resvg_py.svg_to_bytes(data.decode(), background="white", skip_system_fonts=True, dpi=96)
    return np.asarray(Image.open(BytesIO(bytes(png))).convert("RGB")).astype(int)


def viewed(data):
    """By librsvg, which the product does not use, on white."""
    if not shutil.which("rsvg-convert"):
        missing("librsvg")
    png = subprocess.run(["rsvg-convert", "-b", "white"], input=data, check=True, capture_output=True).stdout
    return np.asarray(Image.open(BytesIO(png)).convert("RGB")).astype(int)


def luma(pixels):
    return np.asarray(pixels) @ [0.299, 0.587, 0.114]


def picture(kind="PNG", colour=ORANGE, mode="RGB"):
    stream = BytesIO()
    Image.new("RGB", (16, 16), colour).convert(mode, palette=Image.Palette.ADAPTIVE).save(stream, kind)
    return address(f"image/{kind.lower()}", stream.getvalue())


def address(media_type, data):
    return f"data:{media_type};base64,{b64encode(data).decode()}"
