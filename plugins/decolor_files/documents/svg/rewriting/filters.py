"""Filters that make colour with numbers: matrices, transfer curves and noise."""

import re

import numpy as np

from decolor_core.color import REC_709, linear_to_srgb, srgb_to_linear

from ....picture import Pixels
from ..parsing.cascade import Drawing
from ..parsing.colours import from_text
from ..parsing.markup import Element, children, elements, name_of
from .hue_filters import RAMP, Grays, fit_line, hue_matrix, saturation_matrix

_CHANNELS = ("feFuncR", "feFuncG", "feFuncB")
_NUMBERS_OF_COLOUR = {"values", "tableValues", "slope", "intercept", "amplitude", "exponent", "offset"}
_TAKE_NO_COLOUR = ("feFlood", "feImage", "feTurbulence", "feDiffuseLighting", "feSpecularLighting")


class Filter:
    def __init__(self, element: Element, drawing: Drawing) -> None:
        self._drawing = drawing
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
        # Specular light is as opaque as its strongest channel, so a gray light would give white on white.
        # Only where it is added to what it lights can it be gray.
        added = self._upstream([step for step in self.shown if step.get("operator") == "arithmetic"])
        self.bare_lights = {
            step
            for step in self.shown - added
            if name_of(step) == "feSpecularLighting" and _has_coloured_light(drawing, step)
        }
        self.is_approximate = False  # whether some change of hue has no gray that follows it

    def _upstream(self, steps: list[Element]) -> set[Element]:
        found = set(steps)
        for step in reversed(self._inputs):
            if step in found:
                found.update(self._inputs[step])
        return found

    def turn_gray(self, gray: Grays, source: Pixels) -> bool:
        """Rewrite what can be, for a source of these colours. False if the filter still makes colour."""
        colourful = self.bare_lights.copy()
        results: dict[
            Element, Pixels
        ] = {}  # the sRGB colours that come out of each step, where they are known
        for step in (step for step in self._inputs if step in self.shown):
            is_linear = (self._drawing.inherited(step, "color-interpolation-filters") or "").lower() != "srgb"

            def grays(colours: Pixels, is_linear: bool = is_linear) -> Pixels:
                colours = linear_to_srgb(colours.clip(0, 1)) if is_linear else colours.clip(0, 1)
                found = gray(colours)
                return srgb_to_linear(found) if is_linear else found

            name, leaks = name_of(step), not colourful.isdisjoint(self._inputs[step])
            inputs = next((results[each] for each in self._inputs[step][:1]), source)
            if name in _TAKE_NO_COLOUR or name == "feComponentTransfer" or step.get("in") == "SourceAlpha":
                inputs = source[:0]
            if name == "feColorMatrix" and (matrix := _matrix(step)) is not None:
                inputs = srgb_to_linear(inputs) if is_linear else inputs
                leaks &= not self._gray_matrix(step, matrix, inputs, grays)
                inputs = (inputs @ matrix[:3, :3].T + matrix[:3, 3:].sum(axis=1)).clip(0, 1)
                inputs = linear_to_srgb(inputs) if is_linear else inputs
            elif name == "feComponentTransfer":
                leaks |= not _gray_curves(step, grays)
            results[step] = inputs
            animated = {each.get("attributeName") for each in elements(step, "animate", "set")}
            if leaks or name == "feTurbulence" or animated & _NUMBERS_OF_COLOUR:
                colourful.add(step)
        return colourful.isdisjoint(list(self._inputs)[-1:])

    def _gray_matrix(self, step: Element, matrix: Pixels, inputs: Pixels, grays: Grays) -> bool:
        """Whether the step now gives gray for every input."""
        mixing, offsets = matrix[:3, :3], matrix[:3, 3:]
        tints = max(np.ptp(mixing.sum(axis=1)), np.ptp(offsets, axis=0).max()) > 0.002
        filtered = inputs @ mixing.T + offsets.sum(axis=1)
        moves_hues = step.get("type") != "saturate" and np.ptp(filtered, axis=1).max(initial=0) > 0.01
        if tints or (moves_hues and not np.allclose(mixing, mixing[0, 0] * np.eye(3))):
            slope, intercept, is_close = fit_line(mixing, offsets.sum(axis=1), inputs, grays)
            self.is_approximate |= not is_close and not tints
            matrix = np.array([[*(slope * weight for weight in REC_709), 0, intercept]] * 3 + [matrix[3]])
            step.set("values", _format(matrix))
            if "type" in step.attrib:
                step.set("type", "matrix")
        return not np.ptp(matrix[:3], axis=0).any()


def _colour_inputs(step: Element) -> list[str | None]:
    name = name_of(step)
    if name in _TAKE_NO_COLOUR or step.get("type") == "luminanceToAlpha":
        return []
    if name == "feMerge":
        return [node.get("in") or None for node in children(step)]
    mixes = name == "feBlend" or (name == "feComposite" and step.get("operator") not in ("in", "out"))
    return [step.get(key) or None for key in (("in", "in2") if mixes else ("in",))]


def _has_coloured_light(drawing: Drawing, step: Element) -> bool:
    colour = from_text(drawing.resolve(step, drawing.declared(step).get("lighting-color", "white")))
    return colour is not None and not colour.is_gray


def _matrix(step: Element) -> Pixels | None:
    """The `(4, 5)` matrix; None for one that gives only alpha, or that viewers ignore as malformed."""
    kind, values, matrix = step.get("type", "matrix"), _numbers(step.get("values", "")), np.eye(4, 5)
    if kind in ("hueRotate", "saturate") and len(values) == 1:
        matrix[:3, :3] = (hue_matrix if kind == "hueRotate" else saturation_matrix)(values[0])
        return matrix
    return values.reshape(4, 5) if kind == "matrix" and len(values) == 20 else None


def _gray_curves(step: Element, grays: Grays) -> bool:
    """Whether gray now stays gray. A channel that has no element cannot be changed."""
    functions = {name_of(each): each for each in children(step)}
    colours = np.stack([_curve(functions.get(name)) for name in _CHANNELS], axis=1).clip(0, 1)
    if np.ptp(colours, axis=1).max() < 0.002:
        return True
    if not all(name in functions for name in _CHANNELS):
        return False
    kind, table = "table", grays(colours)
    if all(functions[name].get("type") == "discrete" for name in _CHANNELS):
        count = max(len(_numbers(functions[name].get("tableValues", ""))) for name in _CHANNELS) or 1
        middles = (np.arange(count) + 0.5) / count
        kind, table = "discrete", grays(np.stack([_curve(functions[n], middles) for n in _CHANNELS], axis=1))
    for name in _CHANNELS:
        functions[name].attrib.update({"type": kind, "tableValues": _format(table)})
    return True


def _curve(function: Element | None, ramp: Pixels = RAMP) -> Pixels:
    get = ({} if function is None else function.attrib).get
    kind, table = get("type"), _numbers(get("tableValues", ""))
    if kind == "table" and len(table):
        return np.interp(ramp, np.linspace(0, 1, len(table)), table)
    if kind == "discrete" and len(table):
        return table[np.minimum(ramp * len(table), len(table) - 1).astype(int)]
    if kind == "linear":
        return ramp * _number(get("slope"), 1) + _number(get("intercept"), 0)
    if kind == "gamma":
        power = np.maximum(ramp, 1e-6) ** np.clip(_number(get("exponent"), 1), -20, 20)
        return _number(get("amplitude"), 1) * power + _number(get("offset"), 0)
    return ramp


def _numbers(text: str) -> Pixels:
    return np.array(re.findall(r"[-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?", text), float).clip(-1e6, 1e6)


def _number(text: str | None, default: float) -> float:
    return float([*_numbers(text or ""), default][0])


def _format(numbers: Pixels) -> str:
    return " ".join(f"{round(number, 4) + 0:g}" for number in numbers.ravel().tolist())
