"""Gray maps as ICC profiles, read by Little CMS, which GIMP and Krita use too."""

import io
from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms

from decolor_core import GrayMap, fit
from decolor_core.host import proof_profile

STORED = Path(__file__).parent.parent / "stored_maps/version-1"
SRGB = ImageCms.createProfile("sRGB")
LEVELS = np.arange(0, 256, 15, dtype=np.uint8)
CUBE = np.stack(np.meshgrid(LEVELS, LEVELS, LEVELS), axis=-1).reshape(len(LEVELS), -1, 3)
RAMP = np.arange(256, dtype=np.uint8).repeat(3).reshape(1, -1, 3)


def stored(name):
    return GrayMap.from_json((STORED / f"{name}.json").read_text())


def opened(gray_map):
    return ImageCms.ImageCmsProfile(io.BytesIO(proof_profile(gray_map)))


def proofed(image, gray_map, intent=ImageCms.Intent.RELATIVE_COLORIMETRIC, flags=ImageCms.Flags.NONE):
    transform = ImageCms.buildProofTransform(
        SRGB, SRGB, opened(gray_map), "RGB", "RGB", intent, intent, ImageCms.Flags.SOFTPROOFING | flags
    )
    return np.asarray(ImageCms.applyTransform(Image.fromarray(image), transform)).astype(int)


@pytest.mark.parametrize("name", ["auto", "grundland", "lightness", "luminance", "snecg"])
def test_soft_proofing_shows_the_gray_of_the_map(name):
    error = np.abs(proofed(CUBE, stored(name)) - stored(name).apply(CUBE)[..., None])
    assert error.mean() < 0.3
    assert error.max() <= 3


@pytest.mark.parametrize("intent", list(ImageCms.Intent))
@pytest.mark.parametrize("flags", [ImageCms.Flags.NONE, ImageCms.Flags.BLACKPOINTCOMPENSATION])
def test_grays_stay_under_every_intent(intent, flags):
    assert np.abs(proofed(RAMP, stored("auto"), intent, flags) - RAMP).max() <= 1


def test_converting_to_the_profile_gives_the_gray_itself():
    gray_map = fit(CUBE, "mixer", red=0.1, green=0.2, blue=0.7)
    gray = ImageCms.profileToProfile(Image.fromarray(CUBE), SRGB, opened(gray_map), outputMode="L")
    assert np.abs(np.asarray(gray).astype(int) - gray_map.apply(CUBE)).max() <= 1


def test_each_map_has_its_own_description_and_always_the_same_bytes():
    maps = [fit(CUBE, "luma", standard=standard) for standard in ("601", "709")]
    first, second = (opened(gray_map).profile for gray_map in maps)
    assert (first.device_class, first.xcolor_space, first.version) == ("prtr", "GRAY", 2.4)
    assert first.profile_description.startswith("Decolor luma ")
    assert first.profile_description != second.profile_description
    assert proof_profile(maps[0]) == proof_profile(GrayMap.from_json(maps[0].to_json()))
