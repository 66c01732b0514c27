"""Filters that make colour with numbers: matrices, transfer curves and noise."""

import re
from collections.abc import Callable
from contextlib import suppress

import numpy as np

from decolor_core.color import REC_709, linear_to_srgb, srgb_to_linear

from ....picture import Pixels
from ..parsing.cascade import Drawing
from ..parsing.colours import Rgb
from ..parsing.markup import Element, children, elements, name_of

_RAMP = np.linspace(0, 1, 17)
_CHANNELS = ("feFuncR", "feFuncG", "feFuncB")
_NUMBERS_OF_COLOUR = {"values", "tableValues", "slope", "intercept", "amplitude", "exponent", "offset"}
_TAKE_NO_COLOUR = ("feFlood", "feImage", "feTurbulence", "feDiffuseLighting", "feSpecularLighting")


class Filter:
    def __init__(self, element: Element) -> None:
        self._inputs: dict[Element, list[Element]] = {}  # the steps whose colour each step passes on
        results: dict[str | None, Element] = {}
        maps = []
        for step in children(element):
            if name_of(step).startswith("fe"):
                self._inputs[step] = [results[name] for name in _colour_inputs(step) if name in results]
                if name_of(step) == "feDisplacementMap" and (name := step.get("in2") or None) in results:
                    maps.append(results[name])
                results[None] = results[step.get("result") or None] = step
        self.shown = self._upstream(list(self._inputs)[-1:])
        self.displacing = self._upstream(maps) - self.shown  # their channels are distances, not colours

    def _upstream(self, steps: list[Element]) -> set[Element]:
        found = set(steps)
        for step in reversed(self._inputs):
            if step in found:
                found.update(self._inputs[step])
        return found

    def turn_gray(self, drawing: Drawing, gray: Callable[[Rgb], float]) -> bool:
        """Rewrite what can be. False if the filter still makes colour."""
        colourful: set[Element] = set()
        for step in (step for step in self._inputs if step in self.shown):
            is_linear = (drawing.inherited(step, "color-interpolation-filters") or "").lower() != "srgb"

            def grays(colours: Pixels, is_linear: bool = is_linear) -> Pixels:
                colours = linear_to_srgb(colours.clip(0, 1)) if is_linear else colours.clip(0, 1)
                found = np.array([gray(tuple(colour)) for colour in colours.tolist()])
                return srgb_to_linear(found) if is_linear else found

            name, leaks = name_of(step), not colourful.isdisjoint(self._inputs[step])
            with suppress(ValueError):  # viewers ignore malformed numbers too
                if name == "feColorMatrix" and step.get("type", "matrix") == "matrix":
                    leaks &= not _gray_matrix(step, grays)
                elif name == "feComponentTransfer":
                    leaks |= not _gray_curves(step, grays)
            animated = {each.get("attributeName") for each in elements(step, "animate", "set")}
            if leaks or name == "feTurbulence" or animated & _NUMBERS_OF_COLOUR:
                colourful.add(step)
        return colourful.isdisjoint(list(self._inputs)[-1:])


def _colour_inputs(step: Element) -> list[str | None]:
    name = name_of(step)
    if name in _TAKE_NO_COLOUR or step.get("type") == "luminanceToAlpha":
        return []
    if name == "feMerge":
        return [node.get("in") or None for node in children(step)]
    mixes = name == "feBlend" or (name == "feComposite" and step.get("operator") not in ("in", "out"))
    return [step.get(key) or None for key in (("in", "in2") if mixes else ("in",))]


def _gray_matrix(step: Element, grays: Callable[[Pixels], Pixels]) -> bool:
    """Whether the step now gives gray for every input."""
    matrix = _numbers(step.get("values", "")).reshape(4, 5)
    slopes, offsets = matrix[:3, :3].sum(axis=1), matrix[:3, 3:]
    if max(np.ptp(slopes), np.ptp(offsets, axis=0).max()) > 0.002:
        slope, offset = np.polyfit(_RAMP, grays(np.outer(_RAMP, slopes) + offsets.sum(axis=1)), 1)
        matrix[:3] = *(slope * weight for weight in REC_709), 0, offset
        step.set("values", _format(matrix))
    return not np.ptp(matrix[:3], axis=0).any()


def _gray_curves(step: Element, grays: Callable[[Pixels], Pixels]) -> bool:
    """Whether gray now stays gray. A channel that has no element cannot be changed."""
    functions = {name_of(each): each for each in children(step)}
    colours = np.stack([_curve(functions.get(name)) for name in _CHANNELS], axis=1).clip(0, 1)
    if np.ptp(colours, axis=1).max() < 0.002:
        return True
    if not all(name in functions for name in _CHANNELS):
        return False
    kind, table = "table", grays(colours)
    if all(functions[name].get("type") == "discrete" for name in _CHANNELS):
        count = max(len(_numbers(functions[name].get("tableValues", ""))) for name in _CHANNELS)
        middles = (np.arange(count) + 0.5) / count
        kind, table = "discrete", grays(np.stack([_curve(functions[n], middles) for n in _CHANNELS], axis=1))
    for name in _CHANNELS:
        functions[name].attrib.update({"type": kind, "tableValues": _format(table)})
    return True


def _curve(function: Element | None, ramp: Pixels = _RAMP) -> Pixels:
    get = ({} if function is None else function.attrib).get
    kind, table = get("type"), _numbers(get("tableValues", ""))
    if kind == "table" and len(table):
        return np.interp(ramp, np.linspace(0, 1, len(table)), table)
    if kind == "discrete" and len(table):
        return table[np.minimum(ramp * len(table), len(table) - 1).astype(int)]
    if kind == "linear":
        return ramp * float(get("slope", 1)) + float(get("intercept", 0))
    if kind == "gamma":
        power = np.maximum(ramp, 1e-6) ** np.clip(float(get("exponent", 1)), -20, 20)
        return float(get("amplitude", 1)) * power + float(get("offset", 0))
    return ramp


def _numbers(text: str) -> Pixels:
    return np.array(re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", text), float).clip(-1e6, 1e6)


def _format(numbers: Pixels) -> str:
    return " ".join(f"{round(number, 4) + 0:g}" for number in numbers.ravel().tolist())
