"""What scripts rely on, and the manual's examples."""

import re

import numpy as np
import pytest
from PIL import Image

from decolor_bridge.stored.settings import all_parameters
from decolor_core import DEFAULT_METHOD, decolorize
from gimp.pictures import colours, stored
from support.editors import installed_home
from support.needs import CHECKOUT

pytestmark = pytest.mark.editor

# Script-Fu may pass these by position. When a parameter is released, append it here and in arguments.py.
RELEASED = (
    "method new-layer enhancement scale noise seed features levels saturation iterations amount radius"
    " standard preset red green blue normalize strength opposite"
    " whole-image reds yellows greens cyans blues magentas pins floor fit-again unfold pitch secondary"
)


def test_arguments(gimp):
    arguments = gimp.describe()["arguments"]
    defaults = {name.replace("_", "-"): parameter.default for name, parameter in all_parameters().items()}
    flags = dict.fromkeys(["new-layer", "whole-image", "fit-again"], False)
    assert arguments == {"method": DEFAULT_METHOD, **flags, **defaults}
    assert " ".join(arguments) == RELEASED


def test_menus(gimp):
    assert gimp.describe()["menus"] == ["<Image>/Filters", "<Image>/Colors/Desaturate"]


def test_manual_examples(tmp_path):
    manual = (CHECKOUT / "docs/gimp.md").read_text(encoding="utf-8")
    examples = re.findall(r"```(?:python|scheme)\n(.*?)```", manual, re.DOTALL)
    commands = re.findall(r"```sh\n(gimp-console .*?)\n```", manual)
    assert len(examples) == 2
    source = stored(colours())
    Image.fromarray(source).save(tmp_path / "colour.png")
    with installed_home("gimp") as home:
        for example, command in zip(examples, commands, strict=True):
            (tmp_path / re.search(r"convert\.\w+", command)[0]).write_text(example)
            home.run(["sh", "-c", command], cwd=tmp_path, check=True)
            with Image.open(tmp_path / "gray.png") as result:
                np.testing.assert_array_equal(
                    result.convert("L"), decolorize(source, "grundland", enhancement=0.8)
                )
            (tmp_path / "gray.png").unlink()
