import dask.array
import numpy as np
import pytest
from distributed import Client

from decolor_core import fit
from support.pictures import as_dtype, scenery


@pytest.mark.slow
def test_blocks_on_a_local_cluster_match_the_whole():
    image = as_dtype(scenery(600, 900), "u1")
    blocks = dask.array.from_array(image, chunks=(250, 400, 3))
    gray_map = fit(image)
    with Client(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None):
        gray = blocks.map_blocks(gray_map.apply, drop_axis=2, dtype=image.dtype).compute()
    np.testing.assert_array_equal(gray, gray_map.apply(image))
