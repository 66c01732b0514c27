import numpy as np
import pytest

from decolor_core import decolorize
from decolor_core.color import lab_to_rgb
from decolor_core.metrics import lost_contrast, mark_lost_contrast
from support.pictures import fills, scenery

RED_GREEN = fills((255, 0, 0), (0, 130, 0))


def test_lost_contrast_marks_only_the_vanished_edge():
    gray = decolorize(RED_GREEN, "luma")
    lost = lost_contrast(RED_GREEN, gray)
    assert np.flatnonzero(lost.any(axis=0)).tolist() == [22, 23, 24, 25]
    assert lost[:, 23].min() == 1
    assert not lost_contrast(RED_GREEN, RED_GREEN[..., 0]).any()
    marked = mark_lost_contrast(RED_GREEN, gray)
    assert (marked[0, 0].tolist(), marked[0, 23].tolist()) == ([76, 76, 76], [255, 26, 140])


@pytest.mark.slow
def test_lost_contrast_has_no_seams_between_bands():
    image = scenery(700, 800, grain=0.1)
    gray = decolorize(image, "luma")
    np.testing.assert_allclose(lost_contrast(image, gray), lost_contrast(image.swapaxes(0, 1), gray.T).T)


@pytest.mark.parametrize(
    ("delta", "step", "opacity", "lost"),
    [(2, 0, 1, 0), (9, 0, 1, 0.5), (40, 0, 1, 1), (40, 5, 1, 0.5), (40, 10, 1, 0), (40, 0, 0.5, 0.25)],
)
def test_lost_contrast_grades_by_clarity_step_and_opacity(delta, step, opacity, lost):
    colour = lab_to_rgb(np.array([[(60.0, 0, 0), (60, delta, 0)]]))
    gray = lab_to_rgb(np.array([[(60.0, 0, 0), (60 + step, 0, 0)]]))[..., 0]
    found = lost_contrast(np.dstack([colour, np.full((1, 2), opacity)]), gray)
    np.testing.assert_allclose(found, lost, atol=1e-3)
