"""Sets a colour picture, its plain gray and Decolor's side by side.

`python -m decolor_install.demo.before_after COLOUR PLAIN DECOLOR OUTPUT` does so with files.
"""

import contextlib
import sys
from io import BytesIO

import numpy as np
from PIL import Image, ImageCms, ImageDraw, ImageFont, ImageOps

TITLES = ("Colour", "Plain gray", "Decolor")
PANEL = 640
NARROWEST_COLUMN, GAP, CAPTION = 160, 16, 44
PAPER, INK = "#f0f0f0", "#20242b"


def before_after(
    colour: Image.Image, plain: Image.Image, decolor: Image.Image, side: int = PANEL
) -> Image.Image:
    """Each picture is fitted into a square of `side` pixels."""
    scale = side / max(colour.size)
    width, height = (max(1, round(length * scale)) for length in colour.size)
    step = max(width, NARROWEST_COLUMN) + GAP
    sheet = Image.new("RGB", (GAP + 3 * step, GAP + height + CAPTION), PAPER)
    pen = ImageDraw.Draw(sheet)
    for index, (image, title) in enumerate(zip((colour, plain, decolor), TITLES, strict=True)):
        panel = image.convert("RGBA").resize((width, height), Image.Resampling.LANCZOS)
        left = GAP + index * step
        sheet.paste(Image.alpha_composite(Image.new("RGBA", panel.size, "white"), panel), (left, GAP))
        pen.text((left, GAP + height + CAPTION / 2), title, INK, ImageFont.load_default(22), "lm")
    return sheet


def _for_display(path: str) -> Image.Image:
    with Image.open(path) as opened:
        image = ImageOps.exif_transpose(opened)
    if image.mode.startswith("I;16"):  # Pillow would clip 16-bit samples, not scale them
        return Image.fromarray((np.asarray(image) >> 8).astype(np.uint8))
    if image.mode in ("I", "F"):
        raise ValueError("Pillow does not know this picture's white")
    if image.mode in ("RGB", "RGBA", "CMYK") and (profile := image.info.get("icc_profile")):
        with contextlib.suppress(ImageCms.PyCMSError):
            mode = "RGBA" if image.mode == "RGBA" else "RGB"
            srgb = ImageCms.createProfile("sRGB")
            return ImageCms.profileToProfile(image, BytesIO(profile), srgb, outputMode=mode) or image
    return image


if __name__ == "__main__":
    colour, plain, decolor = map(_for_display, sys.argv[1:4])
    before_after(colour, plain, decolor).save(sys.argv[4])
