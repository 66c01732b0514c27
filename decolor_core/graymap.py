"""`GrayMap`: a fitted function from colour to gray, and its file format."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import Any

from ._shared.lazy import Array, Progress, np
from .intake import CheckedImage, take_in
from .maps.apply import Applier
from .maps.formulas import Formula
from .maps.memory import Memory

FORMAT = "decolor-gray-map"
VERSION = 1


class GrayMap:
    """One gray for each colour: what `fit` makes of a global method.

    Get one from `fit` or `GrayMap.from_json`. It is immutable, compares by value, and pickles.

    Attributes
    ----------
    method : str
        The name of the method that made the map.
    parameters : dict
        The parameters that it was fitted with.

    Examples
    --------
    >>> from decolor_core import fit
    >>> image = np.array([[[255, 0, 0], [0, 130, 0]]], np.uint8)
    >>> fit(image, "luma").apply(image).tolist()
    [[76, 76]]
    """

    def __init__(
        self, method: str, parameters: Mapping[str, Any], formula: Formula, memory: Memory | None = None
    ) -> None:
        self._method = method
        self._parameters = dict(parameters)
        self._formula = formula
        self._memory = memory
        self._applier = Applier(formula)

    @property
    def method(self) -> str:
        """The name of the method that made the map."""
        return self._method

    @property
    def parameters(self) -> dict[str, Any]:
        """The parameters that it was fitted with."""
        return dict(self._parameters)

    def apply(self, image: Any, *, out: Array | None = None, progress: Progress | None = None) -> Array:
        """Convert an image, pixel by pixel, so that blocks give the same bytes as the whole.

        Parameters
        ----------
        image : (H, W, 3) or (H, W, 4) array
            sRGB, as `decolorize` takes it.
        out : (H, W) array, optional
            Where to write the result, such as a memmap. It must have the image's dtype.
        progress : callable, optional
            Called on this thread with the fraction done. To cancel, raise an exception from it.

        Returns
        -------
        gray : (H, W) array
            In the image's dtype; `out`, if given.

        Raises
        ------
        TypeError, ValueError
            If `image` or `out` has another type, shape or range than is allowed.

        Examples
        --------
        >>> from decolor_core import fit
        >>> blue = np.array([[[0, 0, 255]]], np.uint8)
        >>> fit(blue, "average").apply(blue).tolist()
        [[85]]
        """
        picture = take_in(image)
        gray = picture.new_gray() if out is None else _checked_output(out, picture)
        self._applier.apply(picture, np.asarray(gray), progress)
        return gray

    def to_json(self) -> str:
        """Write the map in a form that every later release reads.

        Returns
        -------
        text : str
            A JSON object, whose format docs/python.md describes.

        Examples
        --------
        >>> from decolor_core import fit
        >>> json.loads(fit(np.zeros((1, 1, 3), np.uint8), "luminance").to_json())["formula"]
        {'kind': 'luminance'}
        """
        head = {"format": FORMAT, "version": VERSION, "method": self._method, "parameters": self._parameters}
        body = {"formula": {"kind": self._formula.kind, **self._formula.to_fields()}}
        if self._memory:
            body["memory"] = self._memory.to_fields(self._formula)
        lines = [f' "{key}": {json.dumps(value)}' for key, value in (head | body).items()]
        return "{\n" + ",\n".join(lines) + "\n}\n"

    @classmethod
    def from_json(cls, text: str | bytes) -> GrayMap:
        """Read what `to_json` wrote, in this release or an earlier one.

        Parameters
        ----------
        text : str or bytes
            The file's contents. Bytes may be UTF-8, -16 or -32.

        Returns
        -------
        gray_map : GrayMap

        Raises
        ------
        ValueError
            If the text is no gray map, is damaged, or needs a newer Decolor.
        TypeError
            If it is neither text nor bytes.

        Examples
        --------
        >>> from decolor_core import fit
        >>> gray_map = fit(np.zeros((1, 1, 3), np.uint8), "luma")
        >>> GrayMap.from_json(gray_map.to_json()) == gray_map
        True
        """
        stored = _parse(text)
        method, parameters, fields = (stored.get(key) for key in ("method", "parameters", "formula"))
        if not (isinstance(method, str) and isinstance(parameters, dict) and isinstance(fields, dict)):
            raise ValueError("damaged gray map: it needs a 'method' name, 'parameters' and a 'formula'")
        kind = fields.get("kind")
        if not isinstance(kind, str) or kind not in Formula.kinds:
            raise ValueError(f"gray map is damaged or needs a newer Decolor: unknown formula {kind!r:.60}")
        try:
            formula = Formula.kinds[kind].from_fields(fields)
            memory = Memory.from_fields(stored["memory"], formula) if "memory" in stored else None
            return cls(method, parameters, formula, memory)
        except ValueError as error:
            raise ValueError(f"damaged gray map: {error}") from None

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickles then last as long as the file format does, and leave the 16 MB table behind.
        return GrayMap.from_json, (self.to_json(),)

    def __eq__(self, other: object) -> bool:
        return isinstance(other, GrayMap) and self.to_json() == other.to_json()

    def __hash__(self) -> int:
        return hash(self.to_json())

    def __repr__(self) -> str:
        settings = "".join(f", {name}={value!r}" for name, value in self._parameters.items())
        return f"<GrayMap {self._method!r}{settings}>"


def _parse(text: str | bytes) -> dict[str, Any]:
    if not isinstance(text, str | bytes | bytearray):
        raise TypeError(f"from_json takes a file's text or bytes; got {type(text).__name__}")
    try:
        stored = json.loads(text.lstrip("\ufeff") if isinstance(text, str) else text)
    except (ValueError, RecursionError) as error:
        raise ValueError(f"not a gray map: invalid JSON ({error})") from None
    if not isinstance(stored, dict) or stored.get("format") != FORMAT:
        raise ValueError(f"not a gray map: its 'format' is not {FORMAT!r}")
    version = stored.get("version")
    if type(version) is not int or version < 1:
        raise ValueError(f"damaged gray map: 'version' must be a whole number from 1 up; got {version!r:.60}")
    if version > VERSION:
        raise ValueError(
            f"gray map has version {version} and needs a newer Decolor; this one reads {VERSION}"
        )
    return stored


def _checked_output(out: Any, picture: CheckedImage) -> Array:
    if not isinstance(out, np.ndarray):
        raise TypeError(f"out must be a numpy array; got {type(out).__name__}")
    if out.shape != picture.shape or out.dtype != picture.rgb.dtype:
        raise ValueError(f"out must be {picture.shape} {picture.rgb.dtype}; got {out.shape} {out.dtype}")
    if not out.flags.writeable:
        raise ValueError("out must be writable; got a read-only array")
    if np.may_share_memory(out, picture.rgb):
        raise ValueError("out must not overlap the image, which is never modified")
    return out
