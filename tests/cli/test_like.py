"""--like, and maps as ICC profiles."""

from pathlib import Path

import numpy as np
import pytest
from PIL import Image, ImageCms

from cli.batch.test_documents import BLUE, halves, write_svg
from cli.helper import as_bytes, decolor, levels, load, save, scene
from decolor_core import GrayMap, decolorize, fit

FIRST = as_bytes(scene())
SECOND = FIRST[10:40, 30:]


def stored(name):
    return GrayMap.from_json(Path(name).read_text())


@pytest.fixture(autouse=True)
def pictures(in_an_empty_folder):
    save("first.png", FIRST / 255)
    save("second.png", SECOND / 255)


@pytest.mark.slow
def test_only_the_typed_parameters_overrule_the_earlier_map():
    decolor("fit", "first.png", "-o", "a.json", "--blues", -20, "--strength", 0.7)
    decolor("convert", "second.png", "--like", "a.json", "--reds", 10)
    assert np.array_equal(load("second-gray.png"), decolorize(SECOND, like=stored("a.json"), reds=10))
    assert not np.array_equal(load("second-gray.png"), decolorize(SECOND, reds=10))
    decolor("fit", "second.png", "--like", "a.json", "-o", "b.json")
    assert stored("b.json").to_json() == fit(SECOND, like=stored("a.json")).to_json()


@pytest.mark.slow
@pytest.mark.parametrize("words", [[], ["--shared"], ["--grays", 256]])
def test_the_method_is_that_of_the_earlier_map(words):
    decolor("fit", "first.png", "-o", "a.json", "-m", "grundland", "--enhancement", 0.9)
    decolor("convert", "second.png", "first.png", "--like", "a.json", *words)
    assert np.array_equal(load("second-gray.png"), stored("a.json").apply(SECOND))


@pytest.mark.slow
def test_a_document_like_a_picture():
    decolor("fit", "first.png", "-o", "a.json", "-m", "grundland", "--enhancement", 0.9)
    decolor("convert", write_svg("a.svg", BLUE), "--like", "a.json")
    decolor("convert", "a.svg", "--map", "a.json", "-o", "b.svg")
    assert halves("a-gray.svg") == halves("b.svg")


@pytest.mark.slow
def test_what_like_cannot_go_with():
    decolor("fit", "first.png", "-o", "a.json")
    for words in (["-m", "sharpen"], ["--map", "a.json"]):
        assert "--like" in decolor("convert", "first.png", "--like", "a.json", *words, status=2).stderr
    (line,) = decolor("convert", "first.png", "--like", "second.png", status=1).lines
    assert line.startswith("error: second.png: ")
    assert "internal" not in line


@pytest.mark.slow
def test_the_profile_gives_the_grays_of_the_map():
    decolor("fit", "first.png", "-o", "a.icc", "-m", "grundland")
    gray = ImageCms.profileToProfile(
        Image.fromarray(FIRST), ImageCms.createProfile("sRGB"), "a.icc", outputMode="L"
    )
    assert np.percentile(levels(np.asarray(gray) / 255, decolorize(FIRST, "grundland") / 255), 99) <= 3
    assert "for other programs" in decolor("convert", "first.png", "--map", "a.icc", status=1).stderr
