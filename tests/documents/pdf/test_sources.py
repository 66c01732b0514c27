"""Every source of colour. Ghostscript, which shares no code with the converter, is the judge."""

import numpy as np
import pytest

from decolor_core import decolorize
from support import pdfs
from support.pdf_sources import SOURCES

PAGES = {name: page for page, name in enumerate(SOURCES)}
# Where the two viewers show the original differently, the specification decides between them.
MISDRAWN = {"PDFium": {"initial_tint", "jpeg_2000_alpha"}, "Ghostscript": {"soft_mask"}}
CASES = [(viewer, name) for viewer, wrong in MISDRAWN.items() for name in SOURCES if name not in wrong]
# Viewers manage these colours a little differently, and a product of grays is not the gray of a product.
# Black ink is meant to come out darker than viewers show it.
LOOSE = {"icc_cmyk", "jpeg_cmyk", "image_cal_rgb", "image_lab", "group"}


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    builder, folder = pdfs.Builder(), tmp_path_factory.mktemp("sources")
    for draw in SOURCES.values():
        draw(builder)
    (folder / "colour.pdf").write_bytes(builder.save())
    for method in ("luma", "auto"):
        gray, notes = pdfs.convert(folder / "colour.pdf", method)
        assert notes == []
        (folder / f"{method}.pdf").write_bytes(gray)
    return folder


@pytest.fixture(scope="module")
def rendered(files):
    viewers = {"Ghostscript": pdfs.ghostscript_pages, "PDFium": pdfs.render}
    return {name: (draw(files / "colour.pdf"), draw(files / "luma.pdf")) for name, draw in viewers.items()}


@pytest.mark.parametrize(("viewer", "name"), CASES)
def test_a_source_shows_as_the_gray_of_its_colour(rendered, viewer, name):
    colour, gray = (pages[PAGES[name]] for pages in rendered[viewer])
    assert np.ptp(colour, axis=2).max() > 50 or name.endswith("_gray")
    assert np.ptp(gray, axis=2).max() <= 1
    error = np.abs(decolorize(colour, "luma").astype(int) - gray[..., 0])
    assert np.percentile(error, 95) <= (10 if name in LOOSE else 4)


@pytest.mark.slow
def test_a_mask_keeps_its_effect_under_any_map(files):
    colour, gray = (pdfs.render(files / f"{name}.pdf")[PAGES["soft_mask"]] for name in ("colour", "auto"))
    assert np.abs(colour[:90].astype(int) - gray[:90]).max() <= 1
    assert len(np.unique(gray[40, [20, 60, 100]])) == 3


@pytest.mark.slow
@pytest.mark.parametrize("method", ["luma", "auto"])
def test_only_black_ink_is_left(files, method):
    assert sum(ink > 0 for ink in pdfs.coloured_ink(files / "colour.pdf")) >= len(SOURCES) - 2
    assert pdfs.coloured_ink(files / f"{method}.pdf") == [0] * len(SOURCES)
    assert pdfs.colour_spaces((files / f"{method}.pdf").read_bytes()) == set()
