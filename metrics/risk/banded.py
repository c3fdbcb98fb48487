"""Sparse symmetric matrices, reordered into a narrow band and factorised by LAPACK."""

import numpy as np
from scipy import sparse

from ..series import Floats

_SMALLEST_BLOCK = 32


class Band:
    """A sparse symmetric matrix in reverse Cuthill–McKee order, stored by diagonals."""

    def __init__(self, matrix: sparse.csr_array) -> None:
        from scipy.sparse.csgraph import reverse_cuthill_mckee

        self.order = reverse_cuthill_mckee(matrix, symmetric_mode=True)
        lower = sparse.tril(matrix[self.order][:, self.order], format="coo")
        offsets = lower.row - lower.col
        self.width = int(offsets.max(initial=0))
        self.diagonals = np.zeros((self.width + 1, matrix.shape[0]), order="F")
        self.diagonals[offsets, lower.col] = lower.data


class Cholesky:
    """The factor of scale × band + diag(diagonal). Raises `LinAlgError` unless that is definite."""

    def __init__(self, band: Band, scale: float, diagonal: Floats) -> None:
        from scipy.linalg.lapack import dpbtrf

        self._order, self._width = band.order, band.width
        matrix = scale * band.diagonals
        matrix[0] += diagonal[band.order]
        self._factor, failed = dpbtrf(matrix, lower=True, overwrite_ab=True)
        if failed:
            raise np.linalg.LinAlgError("The matrix is not positive definite.")
        self.log_determinant = 2 * float(np.log(self._factor[0]).sum())

    def solve(self, right: Floats) -> Floats:
        """The matrix's inverse times a vector, or times columns."""
        from scipy.linalg.lapack import dpbtrs

        result = np.empty_like(right)
        result[self._order], _ = dpbtrs(self._factor, right[self._order], lower=True)
        return result

    def inverse_diagonal(self) -> Floats:
        """The diagonal of the inverse, by Takahashi's recursion from the last block to the first.

        With A the factor's block on the diagonal and B the one below it, the inverse's block is
        A⁻ᵀ (I + Bᵀ S B) A⁻¹, where S is the inverse's next block.
        """
        from scipy.linalg.lapack import dtrtri

        size, step = len(self._order), max(self._width, _SMALLEST_BLOCK)
        result, following = np.empty(size), np.zeros((0, 0))
        for start in reversed(range(0, size, step)):
            count = min(step, size - start)
            columns = self._dense_columns(start, count, count + len(following))
            inverse, _ = dtrtri(columns[:count], lower=True)
            carried = columns[count:] @ inverse
            following = inverse.T @ inverse + carried.T @ following @ carried
            result[self._order[start : start + count]] = following.diagonal()
        return result

    def _dense_columns(self, start: int, count: int, height: int) -> Floats:
        """Columns of the factor from the diagonal down. Reading rows one short shears the band."""
        length = max(height, count + self._width)
        padded = np.zeros((count, length + 1))
        padded[:, : self._width + 1] = self._factor[:, start : start + count].T
        return padded.ravel()[: count * length].reshape(count, length).T[:height]
