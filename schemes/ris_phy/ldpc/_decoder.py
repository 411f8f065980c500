"""Flooding sum-product decoding."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ris_phy._frames import as_llrs, as_rows
from ris_phy.jit import kernel
from ris_phy.ldpc._code import LdpcCode


class LdpcDecoding(NamedTuple):
    """Posterior `llrs` (..., length), whether their signs meet every check, and the iterations run."""

    llrs: np.ndarray
    converged: np.ndarray
    iterations: np.ndarray

    @property
    def bits(self) -> np.ndarray:
        """Decisions on all code bits; the message is `bits[..., code.message_positions]`."""
        return (self.llrs < 0).view(np.uint8)


class SumProductDecoder:
    """Exact flooding sum-product. Messages into a check are clipped to +-30."""

    def __init__(self, code: LdpcCode, *, max_iterations: int = 20, early_stop: bool = True) -> None:
        self.code, self.max_iterations, self.early_stop = code, max_iterations, early_stop

    def decode(self, llrs: ArrayLike) -> LdpcDecoding:
        """Decode channel LLRs (..., length). At least one iteration runs."""
        llrs = as_llrs(llrs, self.code.length)
        matrix = self.code.parity_check
        posterior, converged, iterations = _decode(
            as_rows(llrs), matrix.indptr, matrix.indices, self.max_iterations, self.early_stop
        )
        frames = llrs.shape[:-1]
        return LdpcDecoding(
            posterior.reshape(llrs.shape), converged.reshape(frames), iterations.reshape(frames)
        )


@kernel
def _decode(llrs, starts, columns, max_iterations, early_stop):  # type: ignore[no-untyped-def]
    posterior = llrs.copy()
    converged = np.zeros(len(llrs), np.bool_)
    iterations = np.zeros(len(llrs), np.int32)
    for frame in range(len(llrs)):
        messages, tanh = np.zeros(len(columns)), np.zeros(len(columns))
        while iterations[frame] < max_iterations and not (early_stop and converged[frame]):
            for edge in range(len(columns)):
                tanh[edge] = np.tanh(min(max(posterior[frame, columns[edge]] - messages[edge], -30), 30) / 2)
            for column in range(llrs.shape[1]):
                posterior[frame, column] = llrs[frame, column]
            for check in range(len(starts) - 1):
                for edge in range(starts[check], starts[check + 1]):
                    product = 1.0
                    for other in range(starts[check], starts[check + 1]):
                        product *= tanh[other] if other != edge else 1.0
                    messages[edge] = 2 * np.arctanh(product)
                    posterior[frame, columns[edge]] += messages[edge]
            converged[frame] = True
            for check in range(len(starts) - 1):
                parity = False
                for edge in range(starts[check], starts[check + 1]):
                    parity ^= posterior[frame, columns[edge]] < 0
                converged[frame] &= not parity
            iterations[frame] += 1
    return posterior, converged, iterations
