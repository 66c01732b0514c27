"""Zoom, panning and the split."""

import pytest

from decolor_bridge.dialog.pointer import Pointer
from decolor_bridge.dialog.viewport import Viewport


@pytest.fixture
def viewport():
    viewport = Viewport((1000, 2000))
    viewport.room = (600, 400)  # the fitted picture spans columns 200 to 400
    return viewport


@pytest.mark.parametrize(
    ("picture", "size"), [((6000, 4000), (600, 400)), ((16, 9), (592, 333)), ((9000, 1), (600, 1))]
)
def test_fit(picture, size):
    viewport = Viewport(picture)
    viewport.room = (600, 500)
    assert (viewport.area, viewport.size) == ((0, 0, *picture), size)


def test_dragging_moves_the_split_or_pans(viewport):
    pointer = Pointer(viewport, None)
    pointer.has_split = True
    pointer.press(250, 10, pan=False)
    assert viewport.split == 50
    pointer.drag(999, 10)
    assert viewport.split == 200

    viewport.zoom = 1
    assert viewport.area == (200, 800, 600, 400)
    assert (pointer.cursor(595, 0), pointer.cursor(300, 0)) == ("split", "pan")
    pointer.press(300, 200, pan=False)
    pointer.drag(270, 240)
    assert viewport.area == (230, 760, 600, 400)
    pointer.drag(-900, 5000)
    assert viewport.area == (400, 0, 600, 400)


@pytest.mark.parametrize("scale", [1, 2])
def test_steering_the_split_and_panning_never_mix(viewport, scale):
    amounts = []
    pointer = Pointer(viewport, lambda x, y: amounts.append)
    pointer.has_split = pointer.can_steer = True
    viewport.zoom, viewport.scale = 1, scale

    def gesture(x, pan=False):
        pointer.press(x, 200, pan)
        pointer.drag(x + 10, 200 - 30 * scale)
        pointer.release()
        pointer.drag(0, 0)
        return viewport.area[:2], viewport.split, amounts

    assert gesture(100) == ((200, 800), 300, [10])
    assert gesture(300 + 12 * scale) == ((200, 800), 310 + 12 * scale, [10])
    assert gesture(310, pan=True) == ((190, 800 + 30 * scale), 310 + 12 * scale, [10])


@pytest.mark.parametrize(
    ("moves", "expected"),
    [
        ([(2, -2), (30, 29), (59, 60), (61, 60)], [-29 / 3, -20, -20]),
        ([(9, 1), (30, 90)], [3, 10]),
    ],
    ids=["diagonal", "sideways"],
)
def test_a_drag_keeps_the_axis_that_it_began_on(viewport, moves, expected):
    amounts = []
    pointer = Pointer(viewport, lambda x, y: amounts.append)
    pointer.can_steer = True
    pointer.press(250, 100, pan=False)
    for across, down in moves:
        pointer.drag(250 + across, 100 + down)
    assert amounts == pytest.approx(expected)


def test_the_wheel_zooms_about_the_pointer_and_back_to_the_fit(viewport):
    viewport.zoom_at(300, 200, 5)
    assert viewport.zoom == 1
    point = viewport.in_picture(450, 90)
    for _ in range(10):
        viewport.zoom_at(450, 90, 1)
        assert viewport.in_picture(450, 90) == pytest.approx(point, abs=2)
        assert viewport.size[0] <= 600
    assert viewport.zoom == 16
    viewport.zoom_at(0, 0, -99)
    assert (viewport.zoom, viewport.size) == (None, (200, 400))
