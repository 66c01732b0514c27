"""Which parts each page draws."""

from collections.abc import Callable, Iterator
from copy import copy
from typing import Any

import numpy as np
import pikepdf
from pikepdf import Array, Dictionary, Name, Stream, String

from ...problem import Remark
from ..document import Limits
from .blending import ALWAYS_SHOW
from .colour_spaces import ColourSpaces
from .objects import Digests, discard, entry, listed, members, numbers
from .parts import annotations
from .parts.content import Content
from .parts.functions import Functions
from .parts.graphics_state import GraphicsState, blend_mode, take_changes
from .parts.images import DECODING, ImageObject
from .parts.interpreter import Interpreter, Scope, Use
from .parts.lexer import parse_name
from .parts.part import Inventory
from .parts.shadings import Shading

Key = tuple[int, int]  # an object's number and generation

_MOST_VARIANTS = 16  # copies of one form


class Traversal:
    """Reads every object once. Changes that need no map, such as a group's space, are made on the way."""

    def __init__(self, pdf: pikepdf.Pdf, limits: Limits, file_size: int) -> None:
        self._pdf, self._limits = pdf, limits
        self.spaces, self._digests = ColourSpaces(limits), Digests(limits)
        self._inventories: dict[Key, Inventory] = {}
        self._contents: dict[Key, Content] = {}
        self._appearances: dict[bytes, Content] = {}
        self._functions, self._mask_functions = Functions(file_size), Functions(file_size)
        self._resources: dict[object, Dictionary] = {}
        self._masks: list[tuple[Dictionary, Any]] = []
        self._visible: dict[Key, Inventory] = {}  # while masks are read
        self._copies: dict[Key, Any] = {}
        self._page_resources: Any = None  # where viewers look for what a form's own lack
        self._depth = 0
        self._changes: dict[Key, dict[str, Any]] = {}  # of each ExtGState
        self._variants: dict[Key, list[tuple[GraphicsState, Any]]] = {}  # of each form, itself first
        self._inheriting: set[Key] = set()  # the forms that set colours in their caller's space

    def page(self, page: Dictionary) -> Inventory:
        inventory = Inventory()
        resources = self._page_resources = self._inherited_resources(page)
        self._read(page, listed(page.get("/Contents")), resources, inventory)
        if isinstance(thumbnail := page.get("/Thumb"), Stream):
            inventory.add(self._visit(thumbnail, self._image, resources))
        form_resources = entry(self._pdf.Root, "/AcroForm", "/DR")
        for annotation in listed(page.get("/Annots")):
            if isinstance(annotation, Dictionary):
                inventory.add(self._visit(annotation, self._annotation, form_resources or resources), 1)
        return inventory

    def content_of(self, stream: Stream) -> Content | None:
        return self._contents.get(stream.objgen)

    def masks(self) -> Inventory:
        """What soft masks draw. Call it after all pages, and before `unseen`."""
        inventory, self._visible = Inventory(), dict(self._inventories)
        while self._masks:
            mask, resources = self._masks.pop()
            mask.G = self._own_copy(mask.G)
            inventory.add(self._visit(mask.G, self._form, resources))
        self._visible = {}
        return inventory

    def unseen(self) -> Inventory:
        """What no page draws: spare resources, alternate pictures, fields' defaults."""
        inventory = Inventory()
        if isinstance(form := self._pdf.Root.get("/AcroForm"), Dictionary):
            inventory.add(self._visit(form, self._annotation_colours, form.get("/DR")))
            self._note_resources(form.get("/DR"))
        for item in self._pdf.objects:
            if isinstance(item, Dictionary | Stream) and item.objgen not in self._inventories:
                if isinstance(item, Stream) and item.get("/Subtype") in (Name.Form, Name.Image):
                    inventory.add(self._visit(item, self._xobject, None))
                elif "/DA" in item or "/FT" in item:
                    inventory.add(self._visit(item, self._annotation_colours, None))
        done: set[object] = set()
        while waiting := [key for key in self._resources if key not in done]:
            done.update(waiting)
            for resources in map(self._resources.__getitem__, waiting):
                for category in self._readers():
                    for name in members(resources.get(category)):
                        inventory.add(self._resource(None, resources, category, name))
        return inventory

    def drop_spaces(self) -> None:
        """Once all parts are rewritten, content names only patterns and invisible ink."""
        gray_tint = Dictionary(FunctionType=2, Domain=[0, 1], N=1, C0=[1], C1=[1])
        for resources in self._resources.values():
            named = entry(resources, "/ColorSpace")
            for name, space in [(key, self.spaces.find(item)) for key, item in members(named).items()]:
                if space and space.family == "/Pattern":
                    named[name] = Array([Name.Pattern, Name.DeviceGray]) if space.base else Name.Pattern
                elif space and space.is_invisible:
                    named[name] = Array([Name.Separation, Name("/None"), Name.DeviceGray, gray_tint])
                else:
                    del named[name]

    def _inherited_resources(self, page: Dictionary) -> Any:
        for node in self.lineage(page):
            if "/Resources" in node:
                if (
                    node is not page
                    and isinstance(node.Resources, Dictionary)
                    and not node.Resources.is_indirect
                ):
                    node.Resources = self._pdf.make_indirect(node.Resources)  # so that it is known again
                return node.Resources
        return None

    def lineage(self, node: Any) -> Iterator[Dictionary]:
        for _ in range(self._limits.nesting):
            if isinstance(node, Dictionary):
                yield node
                node = node.get("/Parent")

    def _note_resources(self, resources: Any) -> None:
        if isinstance(resources, Dictionary):
            self._resources[resources.objgen if resources.is_indirect else len(self._resources)] = resources

    def _visit(
        self, item: Any, read: Callable[..., None], resources: Any, *state: GraphicsState
    ) -> Inventory:
        if item.is_indirect and item.objgen in self._inventories:
            return self._inventories[item.objgen]
        if item.is_indirect:
            self._inventories[item.objgen] = Inventory()  # for an object that draws itself
        inventory = Inventory()
        self._depth += 1
        self._limits.check_nesting(self._depth)
        read(item, resources, inventory, *state)
        self._depth -= 1
        self._limits.check_nesting(inventory.height)
        if item.is_indirect:
            self._inventories[item.objgen] = inventory
        return inventory

    def _read(
        self, holder: Any, streams: list[Any], resources: Any, inventory: Inventory, *state: GraphicsState
    ) -> None:
        self._note_resources(resources)
        if entry(holder, "/Group", "/CS") is not None:
            holder.Group = Dictionary({**members(holder.Group), "/CS": Name.DeviceGray})
        interpreter = self._interpreter(resources, *state)
        for stream in streams:
            if isinstance(stream, Stream):
                inventory.parts[self._contents.setdefault(stream.objgen, interpreter.read(stream))] = None
        if interpreter.is_damaged:
            inventory.notes.add("its content is damaged; the gray copy has all that could be read")
        for category, token in interpreter.used:
            inventory.add(self._resource(holder, resources, category, parse_name(token)))
        inherits_space = interpreter.inherits_space
        for use in interpreter.xobjects.values():
            name = self._variant(holder, resources, use)
            inventory.add(self._resource(holder, resources, "/XObject", name, use.state), len(use.places))
            if use.state.fill.is_inherited or use.state.stroke.is_inherited:
                drawn = self._find(resources, "/XObject", name)
                inherits_space |= drawn is not None and drawn.objgen in self._inheriting
        if inherits_space:
            self._inheriting.add(holder.objgen)
        for label, parameters in interpreter.added_states.items():
            added = self.add_resource(holder, resources, "/ExtGState", label, parameters)
            self._changes[added.objgen] = {}  # so that its transfer function stays

    def _interpreter(self, resources: Any, *state: GraphicsState) -> Interpreter:
        def find(category: str, token: bytes) -> Any:
            return self._find(resources, category, parse_name(token))

        scope = Scope((resources, self._page_resources), find, self._changes_of)
        return Interpreter(self.spaces, self._limits, scope, *state)

    def _changes_of(self, parameters: Dictionary) -> dict[str, Any]:
        if not parameters.is_indirect:
            return take_changes(parameters)
        if parameters.objgen not in self._changes:
            self._changes[parameters.objgen] = take_changes(parameters)
        return self._changes[parameters.objgen]

    def _variant(self, holder: Any, resources: Any, use: Use) -> Name | None:
        """The name under which to draw an XObject: a form whose grays depend on its caller is copied."""
        form = self._find(resources, "/XObject", name := parse_name(use.name))
        if not isinstance(form, Stream) or form.get("/Subtype") == Name.Image:
            return name

        def context(state: GraphicsState) -> object:
            spaces = state.fill.space, state.stroke.space
            return state.context(), spaces if form.objgen in self._inheriting else None

        variants = self._variants.setdefault(form.objgen, [(use.state, form)])
        own = next((each for state, each in variants if context(state) == context(use.state)), None)
        if own is None and len(variants) < _MOST_VARIANTS:
            own = self._pdf.make_indirect(copy(form))
            variants.append((use.state, own))
        if own is None or own.objgen == form.objgen:
            return name
        label = f"/DecolorForm{own.objgen[0]}"
        self.add_resource(holder, resources, "/XObject", label, own)
        for content, start, end in use.places:
            content.put(start, end, f" {label} Do".encode())
        return Name(label)

    def add_resource(self, holder: Any, resources: Any, category: str, name: str, item: Any) -> Any:
        if not isinstance(resources, Dictionary):
            holder.Resources = Dictionary(members(holder.get("/Resources")))
            resources = holder.Resources
        if not isinstance(resources.get(category), Dictionary):
            resources[category] = Dictionary(members(entry(self._page_resources, category)))
        resources[category][name] = item = item if item.is_indirect else self._pdf.make_indirect(item)
        return item

    def _find(self, resources: Any, category: str, name: Any) -> Any:
        """A resource, as an indirect object so that it is known again; or None."""
        for scope in (resources, self._page_resources) if name is not None else ():
            if isinstance(item := entry(scope, category, name), Dictionary | Stream):
                if not item.is_indirect:
                    item = scope[category][name] = self._pdf.make_indirect(item)
                return item
        return None

    def _readers(self) -> dict[str, Callable[..., None]]:
        return {
            "/XObject": self._xobject,
            "/Pattern": self._pattern,
            "/Shading": self._shading,
            "/Font": self._font,
            "/ExtGState": self._graphics_state,
        }

    def _resource(
        self, holder: Any, resources: Any, category: str, name: Any, *state: GraphicsState
    ) -> Inventory:
        if (item := self._find(resources, category, name)) is None:
            return Inventory()
        if entry(resources, category, name) is None:
            resources = self._page_resources
        if (own := self._own_copy(item)) is not item:
            private = members(resources) | members(holder.get("/Resources"))
            private[category] = Dictionary(members(private.get(category)))
            holder.Resources = Dictionary(private)
            holder.Resources[category][name] = own
            self._note_resources(holder.Resources)
        return self._visit(own, self._readers()[category], resources, *state)

    def _own_copy(self, item: Any) -> Any:
        """A mask needs other grays than a page does, so it cannot share what has colour."""
        if item.objgen not in self._visible or not self._visible[item.objgen].has_colour:
            return item
        if item.objgen not in self._copies:
            self._copies[item.objgen] = self._pdf.make_indirect(copy(item))
        return self._copies[item.objgen]

    def _xobject(self, item: Any, resources: Any, inventory: Inventory, *state: GraphicsState) -> None:
        if item.get("/Subtype") == Name.PS or item.get("/Subtype2") == Name.PS:
            inventory.notes.add(Remark("embedded PostScript is left as it is"))
        elif isinstance(item, Stream):
            read = self._image if item.get("/Subtype") == Name.Image else self._form
            read(item, resources, inventory, *state)

    def _form(self, form: Stream, resources: Any, inventory: Inventory, *state: GraphicsState) -> None:
        self._read(form, [form], form.get("/Resources", resources), inventory, *state)

    def _image(self, image: Stream, resources: Any, inventory: Inventory, *_: GraphicsState) -> None:
        for layer in (image, image.get("/SMask"), image.get("/Mask")):
            size = numbers(entry(layer, "/Width")) + numbers(entry(layer, "/Height"))
            self._limits.check_pixels(int(np.prod(size)))
        stated = image.get("/ColorSpace")
        space = self.spaces.find(stated, (resources, self._page_resources))
        if entry(image, "/ImageMask") is True or (stated == Name.DeviceGray and space is self.spaces.gray):
            return
        digest = self._digests.of_data(image, [stated, *map(image.get, DECODING)])
        inventory.parts[ImageObject(image, space, digest)] = None

    def _pattern(self, pattern: Any, resources: Any, inventory: Inventory, *_: GraphicsState) -> None:
        if isinstance(pattern, Stream):
            self._form(pattern, resources, inventory)
        elif isinstance(shading := pattern.get("/Shading"), Dictionary | Stream):
            own = self._own_copy(shading if shading.is_indirect else self._pdf.make_indirect(shading))
            pattern.Shading = own
            inventory.add(self._visit(own, self._shading, resources))
            if isinstance(state := pattern.get("/ExtGState"), Dictionary):
                self._graphics_state(state, resources, inventory)

    def _shading(self, shading: Any, resources: Any, inventory: Inventory, *_: GraphicsState) -> None:
        space = self.spaces.find(stated := shading.get("/ColorSpace"), (resources, self._page_resources))
        if stated == Name.DeviceGray and space is self.spaces.gray:
            return
        if space is None or not space.channels:
            inventory.notes.add(Remark("a gradient is damaged, and is left as it is"))
        elif not space.is_invisible:
            functions = self._mask_functions if self._visible else self._functions
            inventory.parts[Shading(shading, space, self._digests, functions)] = None

    def _font(self, font: Any, resources: Any, inventory: Inventory, *_: GraphicsState) -> None:
        resources = font.get("/Resources", resources)
        for glyph in members(font.get("/CharProcs")).values():
            self._read(font, [glyph], resources, inventory)

    def _graphics_state(self, state: Any, resources: Any, inventory: Inventory, *_: GraphicsState) -> None:
        inventory.is_translucent |= any(share < 1 for share in numbers([state.get("/ca"), state.get("/CA")]))
        self._changes_of(state)
        if state.is_indirect and blend_mode(state) not in ALWAYS_SHOW:
            inventory.blending[state.objgen] = state
        if fonts := [font for font in listed(state.get("/Font")) if isinstance(font, Dictionary)]:
            inventory.add(self._visit(fonts[0], self._font, resources))
        if isinstance(entry(state, "/SMask", "/G"), Stream):
            mask = state.SMask
            if len(backdrop := numbers(mask.get("/BC"))) > 0:
                space = self.spaces.find(entry(mask.G, "/Group", "/CS"))
                if space is None or space.channels != len(backdrop):
                    space = self.spaces.devices.get(len(backdrop))
                if space is None:
                    discard(mask, "/BC")
                elif space is not self.spaces.gray:
                    mask.BC = [round(float(space.to_rgb(backdrop)[0] @ (0.3, 0.59, 0.11)) / 255, 3)]
            self._masks.append((mask, resources))

    def _annotation(self, annotation: Dictionary, resources: Any, inventory: Inventory) -> None:
        if note := annotations.fill_in_defaults(annotation, self._pdf):
            inventory.notes.add(note)
        self._annotation_colours(annotation, resources, inventory)
        for parent in list(self.lineage(annotation))[1:] if annotation.get("/Subtype") == Name.Widget else ():
            inventory.add(self._visit(parent, self._annotation_colours, resources))
        icons = [entry(annotation, "/MK", key) for key in ("/I", "/RI", "/IX")]
        for appearance in [*members(annotation.get("/AP")).values(), *icons, annotation.get("/RO")]:
            for form in [appearance] if isinstance(appearance, Stream) else members(appearance).values():
                if isinstance(form, Stream):
                    inventory.add(self._visit(form, self._xobject, resources), 1)

    def _annotation_colours(self, holder: Dictionary, resources: Any, inventory: Inventory) -> None:
        appearance = None
        if isinstance(stated := holder.get("/DA"), String):
            if (text := bytes(stated)) not in self._appearances:
                self._appearances[text] = self._interpreter(resources).read(self._pdf.make_stream(text))
            appearance = self._appearances[text]
        if (part := annotations.AnnotationColours(holder, self.spaces, appearance)).paints.colours:
            inventory.parts[part] = None
