"""Turning the colours in CSS to gray: in style sheets, style attributes and single values."""

import re
from collections.abc import Callable, Collection, Mapping
from dataclasses import dataclass, field

from ..parsing import colours, css
from ..parsing.colours import CssColour, Rgb, Token
from ..parsing.css import PAINTED
from .hue_filters import Grays

TO_GRAY = "grayscale(1)"
_NO_CHROMA = " l 0 0)"
LEFT_TO_VIEWER = (TO_GRAY, _NO_CHROMA)  # what is written where the map cannot give the gray

_PRINT_COLOURS = {
    "icc-color",
    "icc-named-color",
    "cielab",
    "cielch",
    "cielchab",
    "device-cmyk",
    "device-nchannel",
}
_LIGHTNESS_OF = "lab(from {}" + _NO_CHROMA
_NAMING = re.compile(r"(font|animation|grid|counter)(-.*)?")


@dataclass
class Styles:
    gray: Callable[[Rgb], float]
    grays: Grays
    link: Callable[[str], str]  # takes the address of a picture or style sheet, and gives the one to write
    variables: Mapping[str, str]
    colourful_filters: Collection[str]  # ids of those that make colour out of gray
    _done: dict[tuple[str | None, str], str] = field(default_factory=dict)
    _names: set[str] = field(default_factory=set)  # variables that hold a name, not a colour

    def sheet(self, source: str) -> str:
        """For a style sheet or a style attribute."""
        return self._rewrite(None, source)

    def value(self, name: str, source: str) -> str:
        return self._rewrite(name, source)

    def _rewrite(self, name: str | None, source: str) -> str:
        if (name, source) not in self._done:
            text = css.CssText(source)
            if name is None:
                self._find_names(text.tokens)
                self._block(text, text.tokens)
            else:
                self._declaration(text, name, text.tokens)
            self._done[name, source] = str(text)
        return self._done[name, source]

    def _find_names(self, tokens: list[Token]) -> None:
        for each in css.statements(tokens) if self.variables else ():
            if each.type == "declaration" and _NAMING.fullmatch(each.lower_name):
                self._names |= {word.value for word in css.flatten(each.value) if word.type == "ident"}
            else:
                self._find_names(css.inside(each))

    def _block(self, text: css.CssText, tokens: list[Token]) -> None:
        for each in css.statements(tokens):
            if each.type == "declaration":
                if PAINTED.fullmatch(each.lower_name) and each.name not in self._names:
                    self._declaration(text, each.lower_name, each.value)
            elif each.type == "at-rule" and each.lower_at_keyword == "import":
                for token in css.significant(each.prelude)[:1]:
                    self._address(text, token, token.value if token.type == "string" else css.url_of(token))
            elif each.type != "error":
                self._selectors(text, each.prelude)
                self._block(text, css.inside(each))

    def _selectors(self, text: css.CssText, tokens: list[Token]) -> None:
        """A rule for [fill="red"] has to follow its elements."""
        for token in css.flatten(tokens):
            words = css.significant(token.content) if token.type == "[] block" else []
            if len(words) >= 3 and words[0].type == "ident" and words[2].type in ("string", "ident"):
                name, old = words[0].lower_value, words[2].value
                if name == "style" or PAINTED.fullmatch(name):
                    new = self.sheet(old) if ":" in old else self.value("color", old)
                    if new != old and '"' not in new:
                        text.replace(words[2], f'"{new}"')

    def _declaration(self, text: css.CssText, name: str, tokens: list[Token]) -> None:
        words = css.significant(tokens)
        self._colours(text, words)
        if name.endswith("filter") or name.startswith("--"):
            makes_colour = any(
                css.is_call(word, "sepia") or (css.url_of(word) or "")[1:] in self.colourful_filters
                for word in words
            )
            if makes_colour and text.source(words[-1]) != TO_GRAY:
                text.append(words[-1], " " + TO_GRAY)

    def _colours(self, text: css.CssText, words: list[Token]) -> None:
        for index, token in enumerate(words):
            call = token.lower_name if token.type == "function" else ""
            if call in _PRINT_COLOURS and index and colours.parse(words[index - 1]):
                text.replace(token, "")  # it would overrule the gray before it
            elif colour := colours.parse(token):
                if not colour.is_gray:
                    text.replace(token, self._format(colour, text.source(token)))
            elif call in colours.FUNCTIONS:
                text.replace(token, self._computed(text.source(token)))
            elif (address := css.url_of(token)) is not None:
                self._address(text, token, address)
            else:
                for each in css.inside(token) if call.endswith("image-set") else ():
                    self._address(text, each, each.value if each.type == "string" else None)
                self._colours(text, css.significant(css.inside(token)))

    def _computed(self, source: str) -> str:
        """A colour made of variables is worked out here; one that takes arithmetic is left to the viewer."""
        if colour := colours.from_text(css.substitute(source, self.variables.get)):
            return self._format(colour, "")
        return source if source.endswith(_NO_CHROMA) else _LIGHTNESS_OF.format(source)

    def _format(self, colour: CssColour, was: str) -> str:
        gray = colour.rgb[1] if colour.is_gray else self.gray(colour.rgb)
        if was.startswith("#") and colour.alpha < 1:
            return f"{CssColour((gray, gray, gray))}{round(colour.alpha * 255):02x}"
        return str(CssColour((gray, gray, gray), colour.alpha))

    def _address(self, text: css.CssText, token: Token, address: str | None) -> None:
        if address and (new := self.link(address)) != address:
            text.replace(token, f"url({new})")
