"""Matrix products that stay on the calling thread."""

from __future__ import annotations

from .lazy import Array, np
from .tiling import spans

# OpenBLAS starts threads above this many multiplications. On a busy machine they then wait for each other,
# and hundreds of small products take a hundred times as long.
LARGEST = 1 << 18


def product(left: Array, right: Array) -> Array:
    """`left @ right`, for a vector or matrix on the right."""
    if right.ndim == 1:
        return np.einsum("...k,k->...", left, right)
    (rows, inner), columns = left.shape[-2:], right.shape[1]
    if min(rows, columns) == 1:  # products with a vector have a far lower threshold
        return np.einsum("...k,kn->...n", left, right)
    longest = max(rows, inner, columns)
    pieces = spans(longest, LARGEST * longest // (rows * inner * columns + 1) - 1)
    if len(pieces) <= 1:
        return left @ right
    if longest == inner:
        return np.add.reduce([left[..., piece] @ right[piece] for piece in pieces])
    if longest == rows:
        return np.concatenate([left[..., piece, :] @ right for piece in pieces], axis=-2)
    return np.concatenate([left @ right[:, piece] for piece in pieces], axis=-1)
