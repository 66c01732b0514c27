"""--grays, --dither and --gamma."""

import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageDraw

from cli.helper import as_bytes, decode, decolor, exiftool, identify, load, magick, save, scene
from decolor_core import decolorize, fit
from decolor_core.host import take_in
from decolor_core.output.levels import Levels, Series, _assign
from decolor_files import formats
from decolor_files.picture import Frame, Picture
from decolor_files.raster.quantization import add_series, quantize
from decolor_files.raster.writing import Encoding
from support.needs import shared

# By luma 76, 88, 97 and 105: the nearest of 8 levels are 73, 73, 109 and 109.
CLOSE = [(255, 0, 0), (0, 150, 0), (60, 85, 255), (255, 0, 255)]


def bars(colours):
    chart = np.full((90, 30 * len(colours) + 10, 3), 255, np.uint8)
    for index, colour in enumerate(colours):
        chart[10:, 10 + 30 * index : 30 + 30 * index] = colour
    chart[85:] = 0
    return chart


def grays_of(path):
    with Image.open(path) as image:
        return np.asarray(image.convert("L"))


def reduced(colour, count, dither=False, method="luma"):
    series, gray_map = Series(), fit(colour, method)
    add_series(series, [colour])
    picture = Picture([Frame(gray_map.apply(colour)[..., None])])
    quantize(picture, Levels(count, dither).keeping(series, gray_map.apply), formats.PNG, Encoding())
    return picture.frames[0].pixels[..., 0]


@pytest.mark.slow
@pytest.mark.parametrize(("count", "bits"), [(2, 1), (3, 2), (4, 2), (7, 4), (16, 4), (17, 8)])
def test_even_levels_in_the_fewest_bits(count, bits):
    ramp = np.linspace(0, 1, 301)[None, :, None].repeat(3, 0)
    save("a.png", np.dstack([ramp, ramp, ramp, np.ones_like(ramp)]))  # opaque, as plotting libraries save
    assert decolor("convert", "a.png", "--grays", count).notes == []
    gray = magick("a-gray.png")[0][..., 0] * 255
    assert np.unique(gray) == pytest.approx(np.linspace(0, 255, count), abs=0.51)
    assert np.abs(gray - ramp[..., 0] * 255).max() <= 127.5 / (count - 1) + 1
    assert Path("a-gray.png").read_bytes()[24] == bits


@pytest.mark.parametrize("dither", [False, True])
@pytest.mark.parametrize("count", [6, 8, 16])
def test_series_stay_apart_solid_and_in_order(count, dither):
    gray = reduced(bars(CLOSE), count, dither)
    assert len(np.unique(gray)) == 6
    assert (np.diff([0, *gray[50, 20::30], gray[0, 0]]) > 0).all()
    assert gray[0, 0] == 255


def test_with_too_few_levels_series_still_show_on_their_ground():
    chart = bars([(255, 220, 0), (0, 220, 255), (200, 0, 0)])
    assert reduced(chart, 2)[50, ::10].tolist() == [255, 0, 0] * 3 + [255]
    dots = reduced(chart, 2, dither=True)
    for left in (10, 40, 70):
        assert dots[10:85, left : left + 20].mean() == pytest.approx(
            decolorize(chart, "luma")[50, left], abs=5
        )


def test_a_highlight_does_not_swallow_its_text():
    page = np.full((80, 200, 3), 255, np.uint8)
    page[20:50, 20:180] = 255, 235, 0
    page[25:45, 30:170][:, np.arange(140) % 8 < 3] = 0
    assert np.array_equal(reduced(page, 2) == 0, page[..., 0] == 0)


@pytest.mark.parametrize("name", ["bars-10", "thin-lines", "white-on-yellow"])
def test_public_charts_on_sixteen_levels(name):
    colour = np.asarray(Image.open(shared(f"cases/{name}.png")).convert("RGB"))
    gray = reduced(colour, 16, method="auto")
    for group in json.loads(shared("cases/gaps.json").read_text())[f"{name}.png"]:
        levels = {np.median(gray[(colour == each).all(2)]) for each in group["colours"]}
        assert len(levels) == len(group["colours"])


def test_the_assignment_is_the_cheapest():
    chance = np.random.default_rng(0)
    for count in (2, 3, 5) * 5:
        grays = np.sort([0, 1, *chance.random(4)])
        merging = np.triu(chance.random((6, 6)) * chance.integers(0, 2, (6, 6)), 1)

        def cost(levels, grays=grays, merging=merging, count=count):
            return ((grays - levels / (count - 1)) ** 2).sum() + merging[levels[:, None] == levels].sum()

        inner = itertools.combinations_with_replacement(range(count), 4)
        least = min(cost(np.array([0, *each, count - 1])) for each in inner)
        assert cost(_assign(grays, merging, count)) == pytest.approx(least)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("count", [2, 4, 16])
def test_dither_keeps_the_tones(count, dtype):
    ramp = np.linspace(0, 1, 64).repeat(32)[None].repeat(128, 0)
    white = 1 if dtype == np.float32 else np.iinfo(dtype).max
    picture = Picture([Frame((ramp * white + (white > 1) / 2).astype(dtype)[..., None])])
    quantize(picture, Levels(count, dither=True), formats.PNG, Encoding())
    dots = picture.frames[0].pixels[..., 0]
    assert len(np.unique(dots)) == count
    assert np.abs((dots - ramp * 255).reshape(128, 64, 32).mean((0, 2))).max() < 1 + 3 / (count - 1)
    assert (dots[:, :32].max(), dots[:, -32:].min()) == (0, 255)


@pytest.mark.slow
def test_transparency_and_lossy_formats():
    save("a.png", scene(alpha=True))
    decolor("convert", "a.png", "--grays", 4, "--dither")
    assert np.array_equal(np.asarray(Image.open("a-gray.png"))[..., 1], as_bytes(scene(alpha=True))[..., 3])
    for name in ("flat.pgm", "binary.gif"):
        decolor("convert", "a.png", "--grays", 4, "-o", name)
        shown = as_bytes(magick(name)[0])
        assert set(np.unique(shown[shown[..., 3] > 0])) <= {0, 85, 170, 255}
    assert "blurs the levels" in decolor("convert", "a.png", "--grays", 4, "-o", "a.jpg").stderr
    assert decolor("convert", save("b.webp", quality=50), "--grays", 4).notes == []
    assert set(np.unique(grays_of("b-gray.webp"))) <= {0, 85, 170, 255}


@pytest.mark.slow
def test_shared_levels_and_local_methods():
    save("in/all.png", bars(CLOSE) / 255)
    save("in/two.png", bars(CLOSE[::3]) / 255)
    decolor("convert", "in", "-o", "out", "--shared", "-m", "luma", "--grays", 6)
    assert grays_of("out/all.png")[50, 20::30].tolist() == [51, 102, 153, 204]
    assert grays_of("out/two.png")[50, 20::30].tolist() == [51, 204]
    save("local.png", bars([(130, 130, 130), (165, 165, 165)]) / 255)
    decolor("convert", "local.png", "-m", "sharpen", "--grays", 4)
    assert grays_of("local-gray.png")[50, 20::30].tolist() == [85, 170]


def lettered(background, ink="black"):
    label = Image.new("RGB", (200, 60), "white")
    draw = ImageDraw.Draw(label)
    draw.rectangle((5, 15, 195, 45), background)
    draw.text((12, 20), "thin letters on a fill", ink, font_size=17)
    return np.asarray(label)


def test_thin_text_outweighs_the_fill_behind_it():
    gray = reduced(lettered("yellow"), 2)
    assert gray[17, 100] == 255
    assert (gray == 0).sum() > 200


def test_black_text_counts_although_the_palette_lacks_it():
    series = Series()
    series.add(take_in(lettered("yellow")), [(255, 255, 0), (255, 255, 255)])
    assert max(series.costs, key=series.costs.get) == ((255, 255, 0), (0, 0, 0))


@pytest.mark.slow
def test_merged_colours_are_named_and_kept_ones_are_not():
    save("a.png", bars(CLOSE[:2]) / 255)
    words = ["convert", "a.png", "-m", "luma", "--force", "--grays"]
    (note,) = decolor(*words, 2).notes
    assert note.endswith("merges #000000 with #009600, #ff0000; try -m patterns or --dither")
    assert decolor(*words, 4).notes == decolor(*words, 2, "--dither").notes == []


def test_erased_text_is_noticed_without_a_palette():
    def erased(colour):
        return quantize(Picture([Frame(colour[..., 1:2])]), Levels(2), formats.PNG, Encoding())

    assert erased(lettered("#606060"))
    assert erased(lettered("white", "#a0a0a0"))
    assert not erased(lettered("white"))


@pytest.mark.slow
@pytest.mark.parametrize("name", ["bars", "labels"])
def test_public_cases_say_what_merges(name):
    (note,) = decolor("convert", shared(f"cases/levels/{name}.png"), "--grays", 2, "-o", "a.png").notes
    assert "merges #" in note


@pytest.mark.slow
@pytest.mark.parametrize("suffix", ["png", "bmp", "tif", "pbm"])
def test_two_levels_take_one_bit_on_the_background(suffix):
    logo = np.zeros((21, 37, 4))
    logo[3:9, 5:30, 3], logo[12:19, 2:11] = 1, 1  # a black and a white shape
    save("a.png", logo, dpi=(200, 200))
    for background, wanted in (("white", 1 - logo[..., 3] + logo[..., 0]), ("black", logo[..., 0])):
        decolor("convert", "a.png", "--grays", 2, "--background", background, "-o", f"b.{suffix}", "--force")
        with Image.open(f"b.{suffix}") as image:
            assert image.mode == "1"
        assert np.array_equal(magick(f"b.{suffix}")[0][..., 0], wanted)


@pytest.mark.slow
def test_group_4_pages_keep_their_tags():
    pages = [Image.fromarray(as_bytes(scene(300, 1001))), Image.fromarray(as_bytes(scene()))]
    pages[0].save("a.tif", save_all=True, append_images=pages[1:], dpi=(204, 196), artist="Zoe")
    for name in ("b.tif", "b.pbm"):
        decolor("convert", "a.tif", "--grays", 2, "--dither", "-m", "luma", "-o", name)
    assert identify("b.tif", "%C %z %x") == ["Group4 1 204"] * 2
    assert exiftool("b.tif")["EXIF:Artist"] == "Zoe"
    assert all(map(np.array_equal, magick("b.tif"), magick("b.pbm")))


@pytest.mark.slow
def test_what_keeps_a_file_from_one_bit_gets_a_note():
    assert "--grays 2 gives PBM" in decolor("convert", save("a.png"), "-o", "a.pbm").notes[0]
    assert Path("a.pbm").read_bytes().startswith(b"P5")
    done = decolor("convert", save("b.png", scene(alpha=True)), "--grays", 2, "--dither")
    assert "--background white" in done.notes[0]


@pytest.mark.parametrize("count", [2, 4, 16])
def test_dither_in_linear_light_keeps_the_light(count):
    ramp = np.arange(0, 256, 5, dtype=np.uint8).repeat(64)[None].repeat(128, 0)
    picture = Picture([Frame(ramp[..., None])])
    quantize(picture, Levels(count, dither=True, linear_light=True), formats.PNG, Encoding())
    error = decode(picture.frames[0].pixels[..., 0] / 255) - decode(ramp / 255)
    assert np.abs(error.reshape(128, -1, 64).mean((0, 2))).max() < 0.012


@pytest.mark.slow
def test_middle_gray_in_dots():
    save("a.png", np.full((64, 64, 3), 128 / 255))
    for words, white in (([], 0.5), (["--linear-light"], 0.216)):
        decolor("convert", "a.png", "--grays", 2, "--dither", "--force", *words)
        assert load("a-gray.png").mean() == pytest.approx(white, abs=0.01)


@pytest.mark.slow
def test_gamma_darkens_the_gray_and_leaves_alpha():
    colour = as_bytes(scene(alpha=True))
    decolor("convert", save("a.png", colour / 255), "-m", "luma", "--gamma", 1.8)
    wanted = np.dstack([as_bytes((decolorize(colour, "luma") / 255) ** 1.8), colour[..., 3]])
    assert np.array_equal(load("a-gray.png"), wanted)
    decolor("convert", "a-gray.png", "--in-place", "--skip-existing", "--gamma", 1.8)
    assert np.array_equal(load("a-gray.png"), wanted)
    for bad in (0, "nan"):
        decolor("convert", "a.png", "--gamma", bad, status=2)


@pytest.mark.slow
def test_series_stay_apart_under_gamma():
    save("a.png", bars(CLOSE) / 255)
    assert decolor("convert", "a.png", "-m", "luma", "--gamma", 1.5, "--grays", 6).notes == []
    assert grays_of("a-gray.png")[50, 20::30].tolist() == [51, 102, 153, 204]
