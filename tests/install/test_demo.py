import numpy as np
import pytest
import tifffile
from PIL import Image

from decolor_core import decolorize
from decolor_core.color import rgb_to_lab
from decolor_install.demo.before_after import CAPTION, GAP
from docs.samples import SAMPLES
from support.installer import write


def panels(path):
    with Image.open(path) as image:
        sheet = np.asarray(image).astype(int)
    return [panel[:, :-GAP] for panel in np.split(sheet[GAP:-CAPTION, GAP:], 3, axis=1)]


def lightness_gap(picture, first, second):
    lightness = rgb_to_lab(np.asarray(Image.fromarray(picture).convert("RGB")) / 255)[..., 0]
    return abs(lightness[first].mean() - lightness[second].mean())


@pytest.mark.parametrize("name", SAMPLES)
def test_plain_gray_loses_the_subject_of_each_sample(name):
    picture = np.asarray(SAMPLES[name]())
    redness = rgb_to_lab(picture / 255)[..., 1]
    subject, surroundings = redness > 45, redness < -8
    assert lightness_gap(decolorize(picture, "luminance"), subject, surroundings) < 5
    assert lightness_gap(decolorize(picture), subject, surroundings) > 10


def test_the_demo_shows_a_sample_and_overwrites_nothing(user):
    earlier = write(user.home / "decolor-demo.png", "mine")
    assert str(user.home / "decolor-demo-2.png") in user.install("--demo")
    assert earlier.read_text() == "mine"
    colour, plain, decolor = panels(user.home / "decolor-demo-2.png")
    sun, sky = (155, 406), (190, 300)
    assert colour[sun][0] > 230 > 150 > colour[sky][0]
    assert abs(plain[sun][0] - plain[sky][0]) < 15
    assert abs(decolor[sun][0] - decolor[sky][0]) > 30


def test_the_demo_shows_the_users_picture_upright(user):
    sideways = Image.new("RGB", (64, 32), (220, 70, 70))
    sideways.paste((40, 146, 40), (32, 0, 64, 32))
    exif = Image.Exif()
    exif[0x0112] = 6
    sideways.save(user.home / "-mön.jpg", exif=exif)
    user.install("--demo", "./-mön.jpg")
    colour, plain, decolor = (panel[[100, -100], 100, 0] for panel in panels(user.home / "decolor-demo.png"))
    assert colour[0] > 200 > 60 > colour[1]
    assert np.ptp(plain) < 5 < 20 < np.ptp(decolor)


def test_the_demo_takes_files_that_pillow_cannot_show(user):
    tifffile.imwrite(user.home / "deep.tif", np.full((8, 8, 3), (1, 0, 0), np.float32), photometric="rgb")
    user.install("--demo", "deep.tif")
    with Image.open(user.home / "decolor-demo.png") as sheet:
        assert (np.asarray(sheet) == (255, 0, 0)).all(axis=2).any()


def test_a_bad_picture_does_not_undo_the_install(user):
    write(user.home / "notes.png", "words")
    output = user.install("--demo", "notes.png", status=1)
    assert "Decolor is installed, but the demo failed" in output
    assert "notes.png" in output
    assert not (user.home / "decolor-demo.png").exists()
