"""What an SVG's elements end up with: their properties after the cascade, and what they refer to."""

import re
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import cache, cached_property
from urllib.parse import unquote

import cssselect2
import tinycss2

from ....problem import Problem
from ...document import Limits
from . import css
from .colours import Rgb, Token, estimate
from .css import PAINTED
from .markup import HREFS, Element, Markup, children, elements, name_of, own_text

_Declarations = tuple[dict[str, str], dict[str, str]]  # the ordinary ones, and the !important ones

_MOST_DRAWN = 10_000_000  # elements, counting every copy
_LOCAL_URL = re.compile(r"""url\(\s*["']?#([^"')]+)""", re.IGNORECASE)
_NOT_ON_PAPER = re.compile(r"keyframes|\bdark\b|forced-colors")


class Drawing:
    """A parsed file. It answers for the style sheets as they were when it was made."""

    def __init__(self, data: bytes, limits: Limits, depth: int = 0) -> None:
        self.markup = Markup(data, limits)
        self.root = self.markup.root
        self.limits = limits
        self.depth = depth  # of files within files
        self.variables: dict[str, str] = {}  # the first value that each custom property is given
        self.by_id = {each.get("id"): each for each in reversed(self.root.xpath("//*[@id]"))}
        self._matched: dict[Element, list[_Declarations]] = {}
        self._inline = cache(_inline)
        self._match_sheets()
        for style in self.root.xpath("//@style[contains(., '--')]"):
            self._note_variables(self._inline(str(style)))
        if self._measure(self.root, depth + 1, {})[0] > _MOST_DRAWN:
            raise Problem(f"its references multiply to more than the limit of {_MOST_DRAWN:,} elements")

    @cached_property
    def paints(self) -> list[Rgb]:
        """The colours that the elements name, each once."""
        pairs = dict.fromkeys(pair for each in elements(self.root) for pair in self.declared(each).items())
        values = dict.fromkeys(value for name, value in pairs if PAINTED.fullmatch(name))
        found = (estimate(token) for value in values for token in css.CssText(value).tokens)
        return list(dict.fromkeys(colour.rgb for colour in found if colour))

    def declared(self, element: Element) -> dict[str, str]:
        """The element's attributes, overruled by its styles. Nothing is inherited or substituted."""
        found = dict(element.attrib)
        style = found.pop("style", "")
        layers = self._matched.get(element, []) + ([self._inline(style)] if style else [])
        for importance in (0, 1):
            for layer in layers:
                found.update(layer[importance])
        return found

    def is_important(self, element: Element, name: str) -> bool:
        layers = [*self._matched.get(element, []), self._inline(element.get("style", ""))]
        return any(name in important for _, important in layers)

    def inherited(self, element: Element, name: str) -> str | None:
        for each in (element, *element.iterancestors()):
            if (value := self.declared(each).get(name, "inherit")) != "inherit":
                return value
        return None

    def resolve(self, element: Element, value: str) -> str:
        return css.substitute(value, lambda name: self.inherited(element, name))

    def references(self, element: Element) -> list[Element]:
        """What the element draws with: gradients, patterns, markers, filters, masks and originals."""
        declared = self.declared(element)
        names = [name for value in declared.values() if "(" in value for name in _LOCAL_URL.findall(value)]
        if name_of(element) not in ("a", "animate", "set", "animateTransform", "animateMotion"):
            names += [href[1:] for key in HREFS if (href := declared.get(key, "").strip()).startswith("#")]
        return [self.by_id[name] for name in map(unquote, names) if name in self.by_id]

    def _measure(
        self, element: Element, level: int, known: dict[Element, tuple[int, int]]
    ) -> tuple[int, int]:
        """How many elements this one draws, and how deep they go."""
        self.limits.check_nesting(level)
        if element not in known:
            known[element] = 0, 0  # viewers ignore a reference that loops
            parts = [
                self._measure(each, level + 1, known) for each in children(element) + self.references(element)
            ]
            known[element] = (
                1 + sum(size for size, _ in parts),
                1 + max((deep for _, deep in parts), default=0),
            )
        self.limits.check_nesting(level + known[element][1] - 1)
        return known[element]

    def _match_sheets(self) -> None:
        matcher = cssselect2.Matcher()
        for sheet in elements(self.root, "style"):
            rules = tinycss2.parse_stylesheet(css.CssText(own_text(sheet)).tokens)
            for selectors, declarations in _rules(rules, ""):
                self._note_variables(declarations)
                with suppress(cssselect2.SelectorError, SyntaxError, RecursionError):
                    for selector in cssselect2.compile_selector_list(selectors):
                        matcher.add_selector(selector, declarations)
        if matcher.order:
            for each in cssselect2.ElementWrapper.from_xml_root(self.root).iter_subtree():
                self._matched[each.etree_element] = [
                    declarations for _, _, pseudo, declarations in matcher.match(each) if not pseudo
                ]

    def _note_variables(self, declarations: _Declarations) -> None:
        for name, value in (declarations[0] | declarations[1]).items():
            if name.startswith("--"):
                self.variables.setdefault(name, value)


def _rules(statements: Iterable[Token], outer: str) -> Iterator[tuple[str, _Declarations]]:
    for rule in statements:
        if rule.type not in ("qualified-rule", "at-rule") or rule.content is None:
            continue
        head, body = tinycss2.serialize(rule.prelude).strip(), css.statements(rule.content)
        if rule.type == "at-rule":
            if _NOT_ON_PAPER.search(f"{rule.lower_at_keyword} {head}"):
                continue
            head = outer
        elif outer:
            head = (head if "&" in head else f"& {head}").replace("&", f":is({outer})")[:4096]
        if head:
            yield head, _declarations(body)
        yield from _rules(body, head)


def _declarations(statements: Iterable[Token]) -> _Declarations:
    found: _Declarations = {}, {}
    for each in statements:
        if each.type == "declaration":
            name = each.name if each.name.startswith("--") else each.lower_name
            found[each.important][name] = tinycss2.serialize(each.value).strip()
    return found


def _inline(style: str) -> _Declarations:
    return _declarations(css.statements(css.CssText(style).tokens))
