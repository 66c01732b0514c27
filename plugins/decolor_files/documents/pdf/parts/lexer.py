"""Splitting a content stream into instructions, with their places, as leniently as viewers do.

qpdf's own tokenizer cannot be told where an inline image ends, and takes "0rg" for one word.
"""

import re
from collections.abc import Iterator

import pikepdf
from pikepdf import Name

_REGULAR = rb"[^\0\s()<>\[\]{}/%]"
_INSTRUCTION = re.compile(
    rb"""(?:
        [\0\s\d.+\-\[\]{}]+(?:(?<=\d)[eE][-+]?\d)?      # numbers, and the brackets of arrays
      | (?:re|[mlcvyh]|W\*?)(?!REGULAR)()               # an operator that only builds a path
      | \([^()\\]*(?:\\.[^()\\]*)*\)                    # a string with no parenthesis in it
      | /REGULAR* | << | >> | <[^<>]*> | %[^\r\n]*
      | (?:true|false|null)(?!REGULAR)
    ){0,1000}                                           # bounded, since each repeat takes memory
    (\( | (?![\d.+\-])REGULAR+ | )
    """.replace(b"REGULAR", _REGULAR),
    re.VERBOSE | re.DOTALL,
)
_IN_STRING = re.compile(rb"\\.|[()]", re.DOTALL)
_OPERAND = re.compile(rb"%[^\r\n]*|(/" + _REGULAR + rb"*|-?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)")


class Lexer:
    """Yields the operators, but for those that only build a path. The attributes place the current one."""

    def __init__(self, data: bytes) -> None:
        self.data = data
        self.path_start = 0  # where the previous operator ended, so before any path that this one paints
        self.start = 0  # of the operands
        self.operands_end = 0
        self.end = 0  # set it to skip the data of an inline image

    def __iter__(self) -> Iterator[bytes]:
        data, match, position = self.data, _INSTRUCTION.match, 0
        while position < len(data):
            found = match(data, position)
            assert found is not None  # every part of the pattern is optional
            if found.start(1) >= 0:
                self.start = found.start(1)
            if (operator := found[2]) == b"(":
                position = _string_end(data, found.start(2))
            elif operator:
                self.operands_end, self.end = found.span(2)
                yield operator
                position = self.path_start = self.start = self.end
            else:
                position = max(found.end(), position + 1)  # past a stray delimiter
        self.operands_end = self.end = len(data)

    def operands(self) -> list[bytes]:
        """The numbers and names before the current operator, or after the last one."""
        return [word for word in _OPERAND.findall(self.data, self.start, self.operands_end) if word]


def _string_end(data: bytes, start: int) -> int:
    depth = 0
    for found in _IN_STRING.finditer(data, start):
        depth += (found[0] == b"(") - (found[0] == b")")
        if not depth:
            return found.end()
    return len(data)


def parse_name(token: bytes) -> Name | None:
    try:
        name = pikepdf.Object.parse(token)
    except pikepdf.PdfError:
        return None
    return name if isinstance(name, Name) else None
