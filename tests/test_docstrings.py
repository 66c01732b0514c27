"""Every name that docs/python.md makes public has a docstring in scikit-image's form.

pytest runs their examples, as it does all doctests.
"""

import dataclasses
import doctest
import inspect
import re

import pytest

import decolor_core
import decolor_cv
from decolor_core import metrics
from support.needs import CHECKOUT

MANUAL = (CHECKOUT / "docs/python.md").read_text(encoding="utf-8")
EXPORTED = {
    name: getattr(module, name) for module in (decolor_core, metrics, decolor_cv) for name in module.__all__
}


def documented_objects():
    """The exported functions and classes, and those members of the classes that the manual names."""
    for name, value in EXPORTED.items():
        if callable(value):
            yield pytest.param(value, id=name)
        for member, attribute in vars(value).items() if inspect.isclass(value) else ():
            named = member == "__call__" or re.search(rf"[`.]{member}[`(,]", MANUAL)
            if named and (inspect.isroutine(attribute) or isinstance(attribute, property)):
                yield pytest.param(getattr(value, member), id=f"{name}.{member}")


def sections(docstring):
    _, *parts = re.split(r"^(\w[\w ]*)\n-{3,}$", docstring, flags=re.MULTILINE)
    return dict(zip(parts[::2], parts[1::2], strict=True))


def entries(section):
    """The names that a Parameters or Attributes section describes."""
    heads = re.findall(r"^([\w*][\w*, ]*?)(?: : .*)?\n    \S", section, re.MULTILINE)
    return {name.strip(" *") for head in heads for name in head.split(",")}


def test_the_manual_and_the_modules_name_the_same_things():
    assert [name for name in EXPORTED if not re.search(rf"\b{name}\b", MANUAL)] == []
    imported = ", ".join(re.findall(r"^from decolor\S* import (.*)", MANUAL, re.MULTILINE)).split(", ")
    assert {*imported, *re.findall(r"\bdecolor_cv\.(\w+)", MANUAL)} <= set(EXPORTED)


@pytest.mark.parametrize("value", list(documented_objects()))
def test_docstring(value):
    docstring = inspect.getdoc(value) or ""
    found = sections(docstring)
    assert re.match(r".+\.(\n\n|$)", docstring), "a summary of one line comes first"
    if isinstance(value, property):
        return
    assert any(example.want for example in doctest.DocTestParser().get_examples(found.get("Examples", "")))
    signature = inspect.signature(value)
    arguments = {name for name in signature.parameters if name != "self" and not name.startswith("_")}
    if inspect.isclass(value) and "Parameters" not in found:  # users are given one, and make none
        fields = arguments if dataclasses.is_dataclass(value) else set()
        assert "Attributes" in found
        assert entries(found["Attributes"]) >= {name for name in fields if re.search(rf"\b{name}\b", MANUAL)}
        return
    assert entries(found.get("Parameters", "")) == arguments
    assert "Raises" in found or not arguments
    assert "Returns" in found or inspect.isclass(value)
