"""Reading CSS with tinycss2, and changing single tokens of it while every other character stays."""

import re
from collections.abc import Callable, Iterable, Iterator
from itertools import accumulate

import tinycss2

from ....problem import Problem
from .colours import Token

# The properties that take colours. In others, a word such as Tan or Orange names a font or an animation.
PAINTED = re.compile(
    r"--.*|(.*-)?(colou?rs?|shadow|filter|fill|stroke)|initial-value|content|caret"
    r"|(background|border|outline|text-decoration|text-emphasis|column-rule|list-style)(-.*)?"
)
PAINTS = ("fill", "stroke", "color", "stop-color", "flood-color", "lighting-color")  # those of SVG itself
BLEND_MODE = "mix-blend-mode"

_CLOSERS = {"function": ")", "() block": ")", "[] block": "]", "{} block": "}"}
_DEEPEST = 64
_LONGEST_VALUE = 1 << 16
_VARIABLE_DEPTH = 16


class CssText:
    """A piece of CSS under edit. tinycss2's own serialiser would respell strings and escapes."""

    def __init__(self, text: str) -> None:
        self._text = re.sub(r"\r\n?|\f", "\n", text)
        self._lines = [0, *accumulate(len(line) + 1 for line in self._text.split("\n"))]
        self._ends: dict[int, int] = {}
        self._edits: list[tuple[int, int, str]] = []
        self.tokens: list[Token] = tinycss2.parse_component_value_list(self._text)
        self._find_ends(self.tokens, len(self._text), 0)

    def source(self, token: Token) -> str:
        return self._text[self._start(token) : self._ends[id(token)]]

    def replace(self, token: Token, text: str) -> None:
        self._edits.append((self._start(token), self._ends[id(token)], text))

    def append(self, token: Token, text: str) -> None:
        self._edits.append((self._ends[id(token)], self._ends[id(token)], text))

    def __str__(self) -> str:
        parts, done = [], 0
        for start, end, text in sorted(self._edits):
            parts += [self._text[done:start], text]
            done = end
        return "".join(parts) + self._text[done:]

    def _start(self, token: Token) -> int:
        return self._lines[token.source_line - 1] + token.source_column - 1

    def _find_ends(self, tokens: list[Token], end: int, depth: int) -> None:
        if depth > _DEEPEST:
            raise Problem(f"its CSS is nested deeper than the limit of {_DEEPEST} levels")
        for token in reversed(tokens):
            self._ends[id(token)] = end
            if closer := _CLOSERS.get(token.type):
                self._find_ends(inside(token), end - (self._text[end - 1] == closer), depth + 1)
            if token.type != "error" or token.kind not in ("eof-in-string", "eof-in-url"):
                end = self._start(token)


def inside(token: Token) -> list[Token]:
    return getattr(token, "arguments", None) or getattr(token, "content", None) or []


def significant(tokens: Iterable[Token]) -> list[Token]:
    return [token for token in tokens if token.type not in ("whitespace", "comment")]


def flatten(tokens: Iterable[Token]) -> Iterator[Token]:
    for token in tokens:
        yield token
        yield from flatten(inside(token))


def statements(tokens: list[Token]) -> list[Token]:
    """The declarations, rules and at-rules of a style sheet, a block or a style attribute."""
    return tinycss2.parse_blocks_contents(tokens, skip_comments=True, skip_whitespace=True)


def is_call(token: Token, name: str) -> bool:
    return token.type == "function" and token.lower_name == name


def url_of(token: Token) -> str | None:
    if token.type == "url":
        return token.value
    if is_call(token, "url"):
        return next((each.value for each in token.arguments if each.type == "string"), None)
    return None


def substitute(value: str, look_up: Callable[[str], str | None]) -> str:
    """`value` with every var() filled in. Variables that loop or multiply give an empty string."""
    for _ in range(_VARIABLE_DEPTH):
        if "var(" not in value.lower():
            return value
        if len(value) > _LONGEST_VALUE:
            break
        text = CssText(value)
        _fill_in(text, text.tokens, look_up)
        value = str(text)
    return ""


def _fill_in(text: CssText, tokens: list[Token], look_up: Callable[[str], str | None]) -> None:
    for token in tokens:
        if is_call(token, "var") and (words := significant(token.arguments)) and words[0].type == "ident":
            fallback = text.source(token).partition(",")[2].removesuffix(")")
            text.replace(token, (look_up(words[0].value) or fallback).strip()[:_LONGEST_VALUE])
        else:
            _fill_in(text, inside(token), look_up)
