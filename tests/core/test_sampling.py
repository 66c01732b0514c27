import numpy as np
import pytest

from decolor_core import fit, sampling
from decolor_core.intake import take_in
from support.pictures import fills, grays_of


def test_a_pixels_say_is_its_opacity():
    gray_map = fit(fills((255, 0, 0, 255), (0, 0, 255, 85)), "necg")
    assert grays_of(gray_map, [(200, 0, 0), (0, 0, 200)]).tolist() == [150, 50]


def test_a_pool_is_bounded_and_still_draws_on_every_picture():
    pool = sampling.Pool(1000)
    for index in range(20):
        pool.add(sampling.Sample(np.full(700, index), np.ones(700)))
        values, weights = pool.joined()
        assert 500 <= len(values) <= 1000
        np.testing.assert_allclose(np.bincount(values, weights), 1)


@pytest.mark.parametrize("weights", [[1, 1, 1, 1], [1, 1, 1, 1.001], [5, 1, 2, 2]])
def test_quantiles_are_those_of_repeated_values(weights):
    values, shares = np.array([4.0, 1, 3, 2]), (0, 0.05, 0.26, 0.45, 0.6, 1)
    expected = np.quantile(values.repeat(np.rint(weights).astype(int)), shares, method="inverted_cdf")
    assert sampling.quantiles(values, np.array(weights, float), *shares) == expected.tolist()


@pytest.mark.parametrize("visible", [np.s_[:, :], np.s_[:, 900:], np.s_[900:1000, 200:300]])
def test_samples_spread_evenly_over_what_is_visible(visible):
    image = np.zeros((1100, 1200, 2), np.uint8)
    image[visible] = 1
    rows, columns = sampling.positions(take_in(image), 2000)
    assert image[rows, columns].all()
    assert len(set(zip(rows, columns, strict=True))) > 1900
    for drawn, everywhere in zip((rows, columns), np.nonzero(image[..., 1]), strict=True):
        assert (drawn.mean(), drawn.std()) == pytest.approx((everywhere.mean(), everywhere.std()), abs=2)


def test_a_grid_keeps_the_shape_and_sits_at_the_cells_centres():
    picture = take_in(np.zeros((60, 90), np.uint8))
    assert [sampling.grid_shape(picture, count) for count in (6, 54, 10**6)] == [(2, 3), (6, 9), (60, 90)]
    assert sampling.grid_shape(take_in(np.zeros((1, 900), np.uint8)), 100) == (1, 100)
    assert sampling.grid_shape(take_in(np.zeros((900, 1), np.uint8)), 100) == (100, 1)
    rows, columns = sampling.grid(picture, (2, 3))
    assert (rows.tolist(), columns.tolist()) == ([[15], [45]], [15, 45, 75])


@pytest.mark.parametrize(("box", "shape"), [(np.s_[10:50, 5:50], (40, 45)), (np.s_[5:48, 5:47], (60, 60))])
def test_the_visible_part_is_cut_out_where_it_is_half_or_less(box, shape):
    image = np.zeros((60, 60, 2), np.uint8)
    image[box] = 255
    assert sampling.visible_part(take_in(image)).shape == shape


@pytest.mark.parametrize("count", [400, 4000])
def test_every_prefix_of_the_points_leaves_no_gap(count):
    side = round((count / 4) ** 0.5)
    counts, *_ = np.histogram2d(*sampling.even_points(4000)[:, :count], side, [(0, 1), (0, 1)])
    assert 1 <= counts.min() <= counts.max() <= 7  # 4 on average


@pytest.mark.parametrize("columns", [20, 45, 55, 100])
def test_at_least_half_of_the_pixels_asked_for_are_found(columns):
    image = np.zeros((100, 100, 2), np.uint8)
    image[:, :columns] = 1
    assert 500 <= len(sampling.positions(take_in(image), 1000)[0]) <= 1000


def test_thinning_takes_no_row_twice():
    pool = sampling.Pool(500)
    pool.add(sampling.Sample(np.arange(700), np.ones(700)))
    assert len(set(pool.joined().values)) == 500


def test_colours_are_sampled_as_they_are_shown_and_alpha_stops_at_opaque():
    colours, weights = sampling.pixels(take_in(np.array([[(-0.5, 0.25, 3, 1.5), (0, 0.5, 1, 0.5)]])))
    assert (colours.tolist(), weights.tolist()) == ([[0, 0.25, 1], [0, 0.5, 1]], [1, 0.5])
