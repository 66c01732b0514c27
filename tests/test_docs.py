"""The manual's Python examples run, its links lead somewhere, and its reference is current."""

import re
import runpy
import textwrap

import cv2
import pytest
from PIL import Image

from decolor_core import GrayMap
from decolor_core.intake import take_in
from docs.samples import SAMPLES
from support.needs import CHECKOUT
from support.pictures import fills

DOCS = CHECKOUT / "docs"


def run_examples(page):
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)
    assert blocks
    names = {}
    for block in blocks:
        exec(textwrap.dedent(block), names)
    return names


@pytest.mark.slow
@pytest.mark.parametrize("page", ["docs/python.md", "README.md"])
def test_python_examples(page, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    SAMPLES["berries"]().resize((240, 160)).save("photo.jpg")
    writer = cv2.VideoWriter("clip.avi", cv2.VideoWriter_fourcc(*"MJPG"), 25, (240, 160))
    for _ in range(3):
        writer.write(cv2.imread("photo.jpg"))
    writer.release()
    assert Image.fromarray(run_examples(CHECKOUT / page)["gray"]).size == (240, 160)


def test_the_example_method_works():
    method, image = run_examples(DOCS / "architecture.md")["METHOD"], fills((200, 9, 9), (40, 9, 9), side=1)
    assert GrayMap(method.name, {}, method._fit([take_in(image)])).apply(image).tolist() == [[200, 40]]


def test_the_method_reference_is_current():
    page = (DOCS / "methods.md").read_text(encoding="utf-8")
    assert "### `auto`" in page
    assert runpy.run_path(str(DOCS / "build.py"))["with_reference"](page) == page, "run docs/build.py"


@pytest.mark.parametrize(
    "page", [CHECKOUT / "README.md", *sorted(DOCS.glob("*.md"))], ids=lambda page: page.name
)
def test_links_lead_somewhere(page):
    for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", page.read_text(encoding="utf-8")):
        path = page.parent / target if target else page
        assert path.exists(), target
        if anchor:
            headings = re.findall(r"^#+ (.*)", path.read_text(encoding="utf-8"), re.MULTILINE)
            assert anchor in [re.sub(r"[^\w -]", "", line).lower().replace(" ", "-") for line in headings]
