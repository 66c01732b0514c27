"""Fitting a picture like an earlier map."""

import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from decolor_core import GrayMap, decolorize, fit
from decolor_core.steering import Steering
from support import figures
from support.needs import shared
from support.pictures import as_dtype, fills, grays_of, image_set, lightness, read, scenery

STORED = Path(__file__).parents[2] / "stored_maps"
COLOURS = figures.PALETTES["tableau"]
PHOTO = as_dtype(scenery(), "u1")


def page(*colours):
    return np.pad(fills(*colours), [(30,), (30,), (0,)], constant_values=255)


def tones(gray_map, colours):
    return lightness(grays_of(gray_map, colours))


def test_earlier_colours_keep_their_grays_and_new_ones_fit_around_them():
    first = fit(page(*COLOURS[:2]))
    second = fit(page(*COLOURS[:4]), like=GrayMap.from_json(first.to_json()))
    assert tones(second, COLOURS[:2]) == pytest.approx(tones(first, COLOURS[:2]), abs=1)
    assert np.diff(np.sort(tones(second, COLOURS[:4]))).min() >= 10


def test_a_colour_returns_with_its_gray_after_many_pages_without_it():
    gray_map = first = fit(page(*COLOURS[:3]))
    for colours in np.random.default_rng(0).integers(0, 256, (12, 3, 3)):
        gray_map = pickle.loads(pickle.dumps(fit(page(*colours), like=gray_map)))
    last = fit(page(*COLOURS[:3]), like=gray_map)
    assert tones(last, COLOURS[:3]) == pytest.approx(tones(first, COLOURS[:3]), abs=3)


def test_a_comics_cast_keeps_its_grays_on_the_next_page():
    one, two = (read(shared(f"cases/comic/page-{number}.png")) for number in (1, 2))
    cast = sorted(set(Steering([one]).palette) & set(Steering([two]).palette))
    assert len(cast) >= 5
    assert tones(fit(two, like=fit(one)), cast) == pytest.approx(tones(fit(one), cast), abs=3)


@pytest.mark.parametrize("name", ["astronaut", "coffee", "motorcycle_left"])
def test_a_cropped_or_retouched_photograph_keeps_its_grays(name):
    image = image_set("skimage")[name]
    earlier, retouched = fit(image), image.copy()
    retouched[40:120, 40:200] = (30, 200, 60)
    for changed in image[4:-4, 4:-4], image[100:, :300], retouched:
        assert np.abs(fit(changed, like=earlier).apply(image) - earlier.apply(image).astype(int)).mean() <= 2


def test_new_colours_of_a_photograph_are_fitted():
    red, green = np.array([(200, 60, 60), (40, 130, 40)])
    grain = np.random.default_rng(0).normal(0, 4, (48, 96, 3))
    earlier = fit((fills((40, 60, 200), (220, 220, 90), side=48) + grain).astype(np.uint8))
    later = fit((fills(red, green, side=48) + grain).astype(np.uint8), like=earlier)
    assert np.ptp(tones(later, [red, green])) >= 15


@pytest.mark.parametrize("image", [PHOTO, page(*COLOURS)], ids=["photograph", "graphic"])
def test_controls_are_inherited_and_not_applied_twice(image):
    earlier = fit(image, strength=0.7, reds=15, pins="#2ca02c=40")
    again = fit(image, like=GrayMap.from_json(earlier.to_json()))
    assert again.parameters == earlier.parameters
    assert np.abs(again.apply(image) - earlier.apply(image).astype(int)).max() <= 2
    undone = decolorize(image, like=earlier, strength=1, reds=0, pins="")
    assert np.abs(undone - decolorize(image).astype(int)).max() <= 2


def test_a_graphic_fitted_like_itself_gets_the_same_map():
    figure = figures.draw("regions", "tableau")
    earlier = fit(figure)
    assert fit(figure, like=GrayMap.from_json(earlier.to_json())) == earlier


def test_asking_for_the_opposite_fits_afresh():
    assert fit(PHOTO, like=fit(PHOTO), opposite=True) == fit(PHOTO, opposite=True)


@pytest.mark.parametrize("name", ["version-1/auto.json", "memory-1/auto.json"])
def test_a_stored_map_serves(name):
    earlier = GrayMap.from_json((STORED / name).read_text())
    assert np.abs(decolorize(PHOTO, like=earlier) - earlier.apply(PHOTO).astype(int)).mean() <= 2


def test_a_stored_memory_gives_its_palette_its_grays():
    earlier = GrayMap.from_json((STORED / "memory-1/auto.json").read_text())
    stored = json.loads(earlier.to_json())["memory"]["palette"]["#1f77b4"]
    assert tones(fit(page(*COLOURS), like=earlier), COLOURS[:1]) == pytest.approx([stored], abs=1)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        ({"seen": "zz"}, "'seen'"),
        ({"palette": {"red": 5}}, "#rrggbb"),
        ({"palette": {"#ff0000": 200}}, "L\\*"),
    ],
)
def test_a_damaged_memory_is_named(damage, message):
    stored = json.loads(fit(PHOTO).to_json())
    stored["memory"] |= damage
    with pytest.raises(ValueError, match=f"damaged gray map: .*{message}"):
        GrayMap.from_json(json.dumps(stored))


def test_a_memory_from_a_later_release_leaves_the_map_usable():
    stored = json.loads(fit(PHOTO).to_json()) | {"memory": {"version": 99}}
    assert (GrayMap.from_json(json.dumps(stored)).apply(PHOTO) == decolorize(PHOTO)).all()


def test_other_methods_give_the_earlier_map_back_or_refuse():
    earlier = fit(PHOTO, "grundland", enhancement=0.8)
    assert fit(page(*COLOURS), "grundland", like=earlier) == earlier
    assert fit(PHOTO, "grundland", like=earlier, enhancement=0.2) == fit(PHOTO, "grundland", enhancement=0.2)
    with pytest.raises(ValueError, match="is local"):
        decolorize(PHOTO, "retinex", like=earlier)
    with pytest.raises(TypeError, match="like must be a GrayMap"):
        fit(PHOTO, like="map.json")
