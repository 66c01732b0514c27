"""Applying, storing and shipping gray maps."""

import hashlib
import json
import pickle
from pathlib import Path

import numpy as np
import pytest

from decolor_core import METHODS, GrayMap, fit
from support.pictures import as_dtype, grays_of, scenery

GLOBAL = [name for name, method in METHODS.items() if method.is_global]
STORED = Path(__file__).parent / "stored_maps"
every_method = pytest.mark.parametrize("method", GLOBAL)


@pytest.fixture(scope="module")
def noise():
    """Large enough for the table of all colours, and with every gray in its first row."""
    image = np.random.default_rng(0).integers(0, 256, (2003, 2001, 3), np.uint8)
    image[0, :256] = np.arange(256)[:, None]
    return image


@pytest.mark.slow
@every_method
def test_table_and_direct_paths_give_the_same_bytes_near_the_exact_map(method, noise):
    part = noise[:100]
    direct = fit(scenery(), method).apply(part)
    gray_map = fit(scenery(), method)
    np.testing.assert_array_equal(gray_map.apply(noise)[:100], direct)
    assert gray_map._applier._tables, "the picture no longer reaches the table"
    assert np.abs(gray_map.apply(part / 255) * 255 - direct).max() <= 0.51
    if method != "snecg":
        np.testing.assert_array_equal(direct[0, :256], np.arange(256))


@pytest.mark.slow
@pytest.mark.parametrize("order", [1, -1], ids=["RGB", "BGR"])
@pytest.mark.parametrize("step", [1, 32], ids=["scattered colours", "few colours"])
def test_a_table_of_a_pictures_own_colours_gives_the_same_bytes(order, step, noise):
    image = as_dtype(scenery(900, 1200, grain=0.004), "u1") // step * step
    image[:4] = noise[:4, :1200]  # colours that no probe finds
    image[4:6] = 0
    image = image[..., ::order].copy()[..., ::order]
    gray_map = fit(image)
    first = gray_map.apply(image)
    assert not gray_map._applier._tables, "the picture no longer gets a table of its own"
    np.testing.assert_array_equal(first, gray_map.apply(image))
    assert gray_map._applier._tables


@pytest.mark.slow
@pytest.mark.parametrize("method", ["auto", "grundland"])
def test_the_table_reads_every_layout(method, noise):
    gray_map = fit(scenery(), method)
    expected = gray_map.apply(noise)[:70]
    part = noise[:70]
    rgba = np.dstack([part, part[..., 0]])
    layouts = [
        rgba,
        part[..., ::-1].copy()[..., ::-1],
        rgba[..., [2, 1, 0, 3]].copy()[..., 2::-1],
        rgba[..., [3, 0, 1, 2]].copy()[..., 1:],
        np.asfortranarray(part),
        part[::-1].copy()[::-1],
        part.repeat(2, axis=1)[:, ::2],
    ]
    for layout in layouts:
        np.testing.assert_array_equal(gray_map.apply(layout), expected)
    for crop in np.s_[3:9, 5:50], np.s_[3:5, 5:50], np.s_[:1, :1], np.s_[:, -1:], np.s_[-1:]:
        np.testing.assert_array_equal(gray_map.apply(part[crop]), expected[crop])
    np.testing.assert_array_equal(gray_map.apply(part.reshape(1, -1, 3)), expected.reshape(1, -1))


def test_sixteen_bit_ramps_have_no_bands():
    ramp = np.linspace((9000, 20000, 3000), (12000, 26000, 4500), 3000).astype(np.uint16)[None]
    gray = fit(scenery()).apply(ramp)[0].astype(int)
    assert np.abs(np.diff(gray)).max() <= 8
    assert len(np.unique(gray)) > 2000


@every_method
def test_json_and_pickle_round_trips(method):
    gray_map, other = fit(scenery(), method), scenery(seed=5)
    text = gray_map.to_json()
    copies = [GrayMap.from_json(form) for form in (text, "\ufeff" + text, text.encode("utf-16"))]
    for copy in [*copies, pickle.loads(pickle.dumps(gray_map))]:
        assert (copy, copy.method, copy.parameters) == (gray_map, method, METHODS[method].resolve({}))
        np.testing.assert_array_equal(copy.apply(other), gray_map.apply(other))


def test_maps_stored_in_version_1_give_the_grays_they_gave():
    expected = json.loads((STORED / "expected.json").read_text())
    kinds = set()
    for name, grays in expected["grays"].items():
        text = (STORED / "version-1" / name).read_text()
        kinds.add(json.loads(text)["formula"]["kind"])
        assert grays_of(GrayMap.from_json(text), expected["colours"]).tolist() == grays
    assert kinds == {"luminance", "mix", "extremes", "grundland", "lattice"}


@pytest.mark.parametrize(
    ("dtype", "digest"),
    [
        ("u1", "6ce7a91256a13b74"),
        ("<u2", "3bb968cdfa4f4031"),
        ("<f2", "f506cca852e59435"),
        ("<f4", "47e06a79636deab9"),
        ("<f8", "e580056330e63ee8"),
    ],
)
def test_a_stored_lattice_gives_the_bytes_of_release_0_1_at_every_depth(dtype, digest):
    levels = np.r_[0:65536:2056, 1000:65536:4099, 65535]  # on the nodes and between them, with every tie
    image = np.stack(np.meshgrid(levels, levels, levels), axis=-1).reshape(len(levels), -1, 3) / 65535
    gray = GrayMap.from_json((STORED / "version-1/auto.json").read_text()).apply(as_dtype(image, dtype))
    assert hashlib.sha256(gray.tobytes()).hexdigest()[:16] == digest


@pytest.mark.parametrize(
    ("method", "damage", "message"),
    [
        ("luma", lambda stored: stored.update(format="other"), "not a gray map"),
        ("luma", lambda stored: stored.update(version=2), "version 2 and needs a newer"),
        ("luma", lambda stored: stored.update(version="1"), "'version' must be"),
        ("luma", lambda stored: stored.pop("formula"), "needs a 'method'"),
        ("luma", lambda stored: stored["formula"].update(kind=["x"]), "unknown formula"),
        ("luma", lambda stored: stored["formula"].update(weights=[1, 2]), "list of 3"),
        ("luma", lambda stored: stored["formula"].update(offset=float("nan")), "'offset' must hold"),
        ("auto", lambda stored: stored["formula"]["offsets"].pop(), "4913 numbers; got 4912"),
        ("auto", lambda stored: stored["formula"]["offsets"].__setitem__(1, 10**30), "whole numbers within"),
        ("auto", lambda stored: stored["formula"]["offsets"].__setitem__(0, 5), "gray axis"),
    ],
)
def test_damage_is_named(method, damage, message):
    stored = json.loads(fit(scenery(), method).to_json())
    damage(stored)
    with pytest.raises(ValueError, match=message):
        GrayMap.from_json(json.dumps(stored))


@pytest.mark.parametrize("text", ["", "{", "[]", b"\x89PNG", "[" * 100_000])
def test_other_files_are_not_maps(text):
    with pytest.raises(ValueError, match="not a gray map"):
        GrayMap.from_json(text)


@pytest.mark.slow
def test_memmap_in_and_out(tmp_path, noise):
    noise.tofile(tmp_path / "colour.raw")
    colour = np.memmap(tmp_path / "colour.raw", np.uint8, "r", shape=noise.shape)
    gray = np.memmap(tmp_path / "gray.raw", np.uint8, "w+", shape=noise.shape[:2])
    assert fit(colour).apply(colour, out=gray) is gray
    gray.flush()
    assert (tmp_path / "gray.raw").read_bytes() == fit(noise).apply(noise).tobytes()


def test_an_unfit_output_is_refused():
    image, gray_map = as_dtype(scenery(), "u1"), fit(scenery(), "luma")
    with pytest.raises(ValueError, match=r"\(48, 64\) uint8; got \(48, 64\) float64"):
        gray_map.apply(image, out=np.zeros((48, 64)))
    with pytest.raises(ValueError, match="overlap"):
        gray_map.apply(image, out=image[..., 0])


def test_the_table_reads_one_channel_of_a_colour_picture_as_gray(noise):
    gray_map = fit(noise[:9] // 2, "snecg")
    expected = gray_map.apply(noise[:9, :, 0])
    np.testing.assert_array_equal(gray_map.apply(noise[..., 0])[:9], expected)
