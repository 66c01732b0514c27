"""Poisson's equation with Neumann boundaries, solved in place by cosine transforms."""

from __future__ import annotations

from .._shared import tiling
from .._shared.lazy import Array, Progress, np


def solve_in_place(grid: Array, progress: Progress | None = None) -> None:
    """Replace a divergence by the zero-mean function whose five-point Laplacian it is."""
    height, width = grid.shape
    down, across = _CosineTransform(height), _CosineTransform(width)

    def transform_rows(rows: slice) -> None:
        grid[rows] = across.forward(grid[rows])

    def solve_columns(columns: slice) -> None:
        eigenvalues = across.eigenvalues[columns, None] + down.eigenvalues
        if columns.start == 0:
            eigenvalues[0, 0] = np.inf  # the mean is undetermined, and this makes it zero
        lines = np.ascontiguousarray(grid[:, columns]).T
        grid[:, columns] = down.inverse(down.forward(lines) / eigenvalues).T

    def restore_rows(rows: slice) -> None:
        grid[rows] = across.inverse(grid[rows])

    bands = tiling.bands(grid.shape)
    tiling.run(transform_rows, bands, tiling.portion(progress, 0, 0.25))
    tiling.run(solve_columns, tiling.bands((width, height), 1 << 17), tiling.portion(progress, 0.25, 0.75))
    tiling.run(restore_rows, bands, tiling.portion(progress, 0.75, 1))


class _CosineTransform:
    """The DCT-II of rows, by one real FFT of the same length (Makhoul, 1980)."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._evens = (length + 1) // 2
        self._half = length // 2 + 1
        self._twiddle = np.exp(-0.5j * np.pi * np.arange(self._half) / length)
        self.eigenvalues = -4 * np.sin(np.pi * np.arange(length) / (2 * length)) ** 2

    def forward(self, rows: Array) -> Array:
        """The transform of each row, not normalised."""
        folded = np.empty(rows.shape)
        folded[:, : self._evens] = rows[:, ::2]
        folded[:, self._evens :] = rows[:, 1::2][:, ::-1]
        spectrum = np.fft.rfft(folded) * self._twiddle
        folded[:, : self._half] = spectrum.real
        folded[:, self._half :] = -spectrum.imag[:, 1 : self._evens][:, ::-1]
        return folded

    def inverse(self, rows: Array) -> Array:
        """The rows whose `forward` transform is given."""
        spectrum = np.zeros((len(rows), self._half), complex)
        spectrum.real = rows[:, : self._half]
        spectrum.imag[:, 1:] = -rows[:, self._evens :][:, ::-1]
        folded = np.fft.irfft(spectrum * self._twiddle.conj(), self._length)
        result = np.empty(rows.shape)
        result[:, ::2] = folded[:, : self._evens]
        result[:, 1::2] = folded[:, self._evens :][:, ::-1]
        return result
