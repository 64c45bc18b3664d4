"""A matrix with a row for each step, laid out for products with a few vectors at a time."""

import numpy as np

from rope_engine._util.arrays import Floats

_TILE = 64
_MOST_COPIED_BYTES = 300e6


class TiledMatrix:
    """BLAS repacks a large matrix at every product, which costs more than a thin product itself.

    It takes small tiles as they are, about three times as fast, so a copy is kept in tiles.
    """

    def __init__(self, rows: Floats) -> None:
        self.rows, n_tiles = rows, len(rows) // _TILE * (rows.nbytes <= _MOST_COPIED_BYTES)
        self._tiled = n_tiles * _TILE
        tiles = rows[: self._tiled].reshape(n_tiles, _TILE, rows.shape[1])
        self._tiles, self._rest = np.ascontiguousarray(tiles.swapaxes(1, 2)), rows[self._tiled :]

    def _by_tile(self, vectors: Floats) -> Floats:
        return vectors[:, : self._tiled].reshape(len(vectors), -1, _TILE).swapaxes(0, 1)

    def at_rows(self, coefficients: Floats) -> Floats:
        """coefficients @ rows.T"""
        if coefficients.ndim == 1 or len(coefficients) > _TILE or not self._tiled:
            return coefficients @ self.rows.T
        result = np.empty((len(coefficients), len(self.rows)), self.rows.dtype)
        np.matmul(coefficients, self._tiles, out=self._by_tile(result))
        result[:, self._tiled :] = coefficients @ self._rest.T
        return result

    def summed(self, weights: Floats) -> Floats:
        """weights @ rows"""
        if weights.ndim == 1 or len(weights) > _TILE / 2 or not self._tiled:
            return weights @ self.rows
        parts = self._tiles @ np.ascontiguousarray(self._by_tile(weights).swapaxes(1, 2))
        return parts.sum(axis=0).T + weights[:, self._tiled :] @ self._rest  # type: ignore[no-any-return]
