import numpy as np
import pytest

from decolor_core._shared.products import product

OPENBLAS_THRESHOLD = 4 * 65536  # multiplications, above which it starts threads


@pytest.mark.parametrize(
    ("left", "right", "calls"),
    [
        ((9, 700), (700,), 0),
        ((1, 700), (700, 9), 0),
        ((9, 700), (700, 1), 0),
        ((2, 7), (7, 2), 1),
        ((900, 20), (20, 20), 2),
        ((2, 3000, 20), (20, 30), 7),
        ((20, 3000), (3000, 30), 7),
        ((20, 30), (30, 3000), 7),
    ],
)
def test_a_product_is_made_of_few_pieces_that_each_stay_on_one_thread(left, right, calls):
    sizes = []

    class Watched(np.ndarray):
        def __matmul__(self, other):
            sizes.append(self.shape[-2] * other.size)
            return np.asarray(self) @ other

    random = np.random.default_rng(0)
    left, right = random.random(left), random.random(right)
    np.testing.assert_allclose(product(left.view(Watched), right), left @ right)
    assert len(sizes) == calls
    assert max(sizes, default=0) < OPENBLAS_THRESHOLD
