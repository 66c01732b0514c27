"""Layered documents as people build them, drawn from a seed."""

import random

from gimp.pictures import add, colours, stored, with_alpha

SIZE = (96, 72)
MODES = ["NORMAL", "NORMAL", "MULTIPLY", "SCREEN", "OVERLAY", "DIFFERENCE", "HSL_COLOR", "MULTIPLY_LEGACY"]
FILTERS = {
    "gegl:sepia": {},
    "gegl:invert-gamma": {},
    "gegl:gaussian-blur": {"std-dev-x": 2.0, "std-dev-y": 2.0},
    "gegl:dropshadow": {"x": -6.0, "y": 5.0, "radius": 2.0, "color": "blue"},
}


def add_filter(gimp, name, operation):
    gimp.add_filter(name, operation, **FILTERS[operation])


def mixed_document(gimp, seed):
    """Masks, modes, opacity, groups, text, filters and offsets. Returns the top-level names."""
    chance = random.Random(seed)
    gimp.new_image(*SIZE)

    def place():
        return chance.randint(-15, 50), chance.randint(-15, 40)

    def dress(name, modes=MODES):
        gimp.style(name, chance.choice(modes), chance.choice([100, 100, 55]))
        if chance.random() < 0.3:
            height, width, _ = gimp.snapshot()[name]["shape"]
            gimp.add_mask(name, bytes(255 * column // width for column in range(width)) * height)
        if chance.random() < 0.4:
            add_filter(gimp, name, chance.choice(list(FILTERS)))

    def paint(name, parent=None):
        picture = colours(40, 50, seed=chance.randrange(1000))
        add(gimp, name, stored(chance.choice([picture, with_alpha(picture)])), offset=place(), parent=parent)
        dress(name)

    ground = colours(*SIZE[::-1], seed=seed)
    add(gimp, "ground", stored(with_alpha(ground) if seed % 2 else ground))
    paint("loose")
    gimp.add_group("folder")
    paint("first", "folder")
    gimp.add_group("inner", "folder")
    paint("second", "inner")
    paint("third", "inner")
    dress("inner", [*MODES, "PASS_THROUGH", "PASS_THROUGH", "PASS_THROUGH"])
    dress("folder")
    gimp.add_text("Title", "#d04020", place())
    dress("Title")
    return ["Title", "folder", "loose", "ground"]
