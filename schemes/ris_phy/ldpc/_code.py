"""A code given by its parity-check matrix, and its systematic encoder."""

from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ris_phy._frames import as_bits, as_rows
from ris_phy.jit import kernel

MAX_LENGTH = 2**16


class LdpcCode:
    """The null space over GF(2) of any parity-check matrix, dense or SciPy sparse, of any rank.

    `info_bits` is `length` less the rank. The message appears unchanged at `message_positions`: the
    first columns wherever the matrix allows it, unless `message_last` asks for the last ones.

    >>> hamming = LdpcCode([[1, 1, 0, 1, 1, 0, 0], [1, 0, 1, 1, 0, 1, 0], [0, 1, 1, 1, 0, 0, 1]])
    >>> hamming.encode([1, 0, 0, 0]).tolist()
    [1, 0, 0, 0, 1, 1, 0]
    """

    def __init__(self, parity_check: Any, *, message_last: bool = False) -> None:
        self.parity_check = _as_binary_matrix(parity_check)
        self.length = int(self.parity_check.shape[1])
        self._reduced = _packed_rows(self.parity_check)
        columns = np.arange(self.length)
        self.parity_positions = _eliminate(self._reduced, columns if message_last else columns[::-1].copy())
        self.message_positions = np.setdiff1d(columns, self.parity_positions)
        self.info_bits = len(self.message_positions)
        if self.info_bits == 0:
            raise ValueError("the parity-check matrix has full column rank, so the code carries no message")

    def encode(self, message: ArrayLike) -> np.ndarray:
        """Codewords (..., length), uint8, of messages (..., info_bits)."""
        message = as_bits(message, self.info_bits)
        codewords = _encode(as_rows(message), self._reduced, self.message_positions, self.parity_positions)
        return codewords.reshape(*message.shape[:-1], self.length)

    def is_codeword(self, bits: ArrayLike) -> np.ndarray:
        """Whether each word (..., length) meets every check: shape (...)."""
        bits = as_bits(bits, self.length)
        return ~(self.parity_check @ as_rows(bits).T & 1).any(axis=0).reshape(bits.shape[:-1])


def _as_binary_matrix(matrix: Any) -> sparse.csr_array:
    shape = np.shape(matrix)
    if len(shape) != 2 or not 1 <= min(shape) <= max(shape) <= MAX_LENGTH:
        raise ValueError(f"a parity-check matrix has 1 to {MAX_LENGTH} rows and columns, not shape {shape}")
    binary = sparse.csr_array(matrix if sparse.issparse(matrix) else np.asarray(matrix), copy=True)
    binary.sum_duplicates()
    binary.eliminate_zeros()
    if (binary.data != 1).any():
        raise ValueError("a parity-check matrix holds only 0 and 1")
    return binary.astype(np.uint8)


def _packed_rows(matrix: sparse.csr_array) -> np.ndarray:
    """Column c of a row is bit c % 64 of its word c // 64."""
    rows, columns = matrix.nonzero()
    packed = np.zeros((matrix.shape[0], -(-matrix.shape[1] // 64)), np.uint64)
    np.bitwise_or.at(packed, (rows, columns // 64), np.uint64(1) << (columns % 64).astype(np.uint64))
    return packed


@kernel
def _eliminate(rows: np.ndarray, columns: np.ndarray) -> np.ndarray:
    """Gauss-Jordan in place, trying pivots in the order of `columns`. Returns each row's pivot column."""
    pivots = np.empty(len(rows), np.int64)
    rank = 0
    for column in columns:
        word, bit = column // 64, np.uint64(1) << np.uint64(column % 64)
        found = rank
        while found < len(rows) and not rows[found, word] & bit:
            found += 1
        if found == len(rows):
            continue
        pivot, other = rows[rank], rows[found]
        for index in range(len(pivot)):
            pivot[index], other[index] = other[index], pivot[index]
        for row in range(len(rows)):
            if row != rank and rows[row, word] & bit:
                other = rows[row]
                for index in range(len(pivot)):
                    other[index] ^= pivot[index]
        pivots[rank] = column
        rank += 1
    return pivots[:rank]


@kernel
def _encode(
    messages: np.ndarray, reduced: np.ndarray, message_positions: np.ndarray, parity_positions: np.ndarray
) -> np.ndarray:
    codewords = np.empty((len(messages), len(message_positions) + len(parity_positions)), np.uint8)
    packed = np.empty(reduced.shape[1], np.uint64)
    for frame in range(len(messages)):
        for word in range(len(packed)):
            packed[word] = 0
        for index, position in enumerate(message_positions):
            codewords[frame, position] = messages[frame, index]
            packed[position >> 6] |= np.uint64(messages[frame, index]) << np.uint64(position & 63)
        for row, position in enumerate(parity_positions):
            ones = np.uint64(0)
            for word in range(len(packed)):
                ones ^= reduced[row, word] & packed[word]
            for shift in (32, 16, 8, 4, 2, 1):
                ones ^= ones >> np.uint64(shift)
            codewords[frame, position] = ones & np.uint64(1)
    return codewords
