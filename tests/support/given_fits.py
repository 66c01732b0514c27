"""A stand-in for `auto`'s fit, for the tests of what video does with fits."""

import numpy as np

from decolor_core.maps.lattice import Lattice
from decolor_core.maps.memory import Memory
from decolor_core.methods import auto
from decolor_core.methods.auto.graphic.roles import Roles


def give_fits(monkeypatch, offsets_for):
    """`offsets_for(pictures, guide)` gives each fit; `guide` holds the offsets that it should be like."""

    class Analysis:
        def __init__(self, pictures):
            self.pictures = pictures

        def fit(self, like, **arrangement):
            offsets = offsets_for(self.pictures, like and like.lattice.levels)
            return auto.Fit(Memory(Lattice.from_levels(offsets), np.zeros(len(offsets), bool)), Roles({}), [])

    monkeypatch.setattr(auto, "Analysis", Analysis)
