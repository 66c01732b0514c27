"""An SVG file as a tree, and back. Nothing outside the file is ever read."""

import gzip
import re
import zlib
from collections.abc import Iterator
from io import BytesIO
from typing import Any, TypeAlias

from lxml import etree

from ....problem import Problem, cause_of
from ...document import Limits

Element: TypeAlias = Any

SVG = "http://www.w3.org/2000/svg"
HTML = "http://www.w3.org/1999/xhtml"
HREFS = ("href", "{http://www.w3.org/1999/xlink}href")

_VALUE = re.compile(rb"""<!\[CDATA\[.*?]]>|<!--.*?-->|="([^"'<]*)\"""", re.DOTALL)
_DECLARATION = re.compile(rb"[\xef\xbb\xbf\xff\xfe]*<\?xml\s")


class DamagedSvg(Problem):
    """No viewer would show the file either."""


class Markup:
    def __init__(self, data: bytes, limits: Limits) -> None:
        self.compressed = data.startswith(b"\x1f\x8b")
        if self.compressed:
            data = _unpack(data, limits)
        if data[1:2] != b"\0":  # templates leave a blank line before the declaration
            data = data.lstrip()
        self._declared = bool(_DECLARATION.match(data[:32].replace(b"\0", b"")))
        self._ending = b"\n" if data.endswith(b"\n") else b""
        self._quotes_singly = b"='" in data
        self.root: Element = _parse(data)
        if name_of(self.root) != "svg":
            raise DamagedSvg(f"not an SVG file: its outermost element is <{name_of(self.root)}>")

    def to_bytes(self) -> bytes:
        tree = self.root.getroottree()
        encoding = tree.docinfo.encoding if self._declared else "UTF-8"
        data = etree.tostring(
            tree,
            encoding=encoding,
            xml_declaration=self._declared,
            standalone=tree.docinfo.standalone or None,
        )
        if self._quotes_singly:
            data = _VALUE.sub(_requote, data)
        data += self._ending if data.endswith(b">") and b"\0" not in data[:4] else b""
        return gzip.compress(data, mtime=0) if self.compressed else data


def _requote(found: re.Match[bytes]) -> bytes:
    """lxml would spell out the quotation marks in a value such as 'font-family: "Arial"'."""
    value = found[1] or b""
    return b"='%s'" % value.replace(b"&quot;", b'"') if b"&quot;" in value else found[0]


def _unpack(data: bytes, limits: Limits) -> bytes:
    try:
        text = gzip.GzipFile(fileobj=BytesIO(data)).read(limits.decoded + 1)
    except (OSError, EOFError, zlib.error) as error:
        raise DamagedSvg(f"damaged or truncated SVG file ({cause_of(error)})") from error
    limits.check_decoded(len(text))
    return text


def _parse(data: bytes) -> Element:
    parser = etree.XMLParser(
        resolve_entities="internal",  # Illustrator keeps namespaces and styles in them
        load_dtd=False,
        no_network=True,
        huge_tree=True,  # for embedded pictures; entities that multiply are still refused
        strip_cdata=False,
        collect_ids=False,
    )
    parser.resolvers.add(_EmptyResolver())
    try:
        return etree.fromstring(data, parser)
    except etree.XMLSyntaxError as error:
        if missing := re.search(r"Entity '(.*)' not defined", error.msg):
            cause = (
                f"the entity &{missing[1]}; is not defined in the file, and external ones are never loaded"
            )
        elif "amplification" in error.msg or "entity nesting" in error.msg.lower():
            cause = "its entities multiply or nest past the limit"
        elif "Excessive depth" in error.msg:
            cause = "its elements are nested deeper than the limit"
        else:
            raise DamagedSvg(f"damaged or truncated SVG file ({error.msg})") from error
        raise Problem(cause) from error


class _EmptyResolver(etree.Resolver):  # type: ignore[misc]
    """Some versions of libxml2 fetch a DTD or a parameter entity whatever the parser's options."""

    def resolve(self, url: str, public_id: str, context: object) -> object:
        return self.resolve_string("", context)


def name_of(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def is_html(element: Element) -> bool:
    return element.tag.startswith("{" + HTML)


def elements(root: Element, *names: str) -> Iterator[Element]:
    """`root` and the elements in it, or those with these names in any namespace."""
    return root.iter(*("{*}" + name for name in names or "*"))


def children(element: Element) -> list[Element]:
    return list(element.iterchildren("{*}*"))


def own_text(element: Element) -> str:
    return (element.text or "") + "".join(child.tail or "" for child in element)


def set_text(element: Element, text: str) -> None:
    was_cdata = b"<![CDATA[" in etree.tostring(element, with_tail=False)
    element.text = etree.CDATA(text) if was_cdata and "]]>" not in text else text
    for child in element:
        child.tail = None


def add_style(element: Element, name: str, value: str) -> None:
    style = element.get("style", "").rstrip("; \t\n")
    element.set("style", f"{style}{';' if style else ''}{name}:{value}")
