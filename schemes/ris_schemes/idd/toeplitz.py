"""Block Toeplitz algebra for the DFT reflections (24), so that Lambda is never formed.

In parity slot t the product conj(phi_a) phi_b depends only on the lag b - a. A Gram matrix over those
slots is therefore Toeplitz in each pair of users, and a quadratic form in phi_t is the DFT of the
matrix's sums along its diagonals. Lag b - a has index b - a + Q - 1.
"""

import numpy as np

from ris_phy.jit import kernel

_kernel = kernel(fastmath={"contract", "reassoc"})


@_kernel
def fill_gram(
    matrix: np.ndarray, lags: np.ndarray, steady: np.ndarray, phases: np.ndarray, precision: np.ndarray
) -> None:
    """Write the upper blocks of Toeplitz(lags) + kron(steady, phi phi^H) + diag(precision).

    Shapes: `lags` (K, K, 2 Q - 1), `steady` (K, K), `phases` (Q,) and `precision` (K, Q).
    """
    users, elements = precision.shape
    for user in range(users):
        for element in range(elements):
            row = user * elements + element
            for other in range(user, users):
                target, toeplitz = (
                    matrix[row, other * elements :],
                    lags[user, other, elements - 1 - element :],
                )
                factor = steady[user, other] * phases[element]
                for column in range(elements):
                    target[column] = toeplitz[column] + factor * phases[column].conjugate()
            matrix[row, row] += precision[user, element]


@_kernel
def add_block_forms(matrix: np.ndarray, phases: np.ndarray, forms: np.ndarray, cross_terms: bool) -> None:
    """Add each Q x Q block's 2 Q - 1 lag sums, then its value phi^H C phi, to `forms` (K, K, 2 Q).

    Without `cross_terms`, only the diagonal blocks.
    """
    users, elements = len(forms), len(phases)
    for user in range(users):
        for other in range(users):
            if cross_terms or other == user:
                for element in range(elements):
                    source = matrix[user * elements + element, other * elements :]
                    sums, total = forms[user, other, elements - 1 - element :], 0j
                    for column in range(elements):
                        sums[column] += source[column]
                        total += source[column] * phases[column]
                    forms[user, other, -1] += phases[element].conjugate() * total


def forms_by_slot(forms: np.ndarray, parity_slots: int, data_slots: int) -> np.ndarray:
    """phi_t^H C phi_t in each data slot, (..., D), from the output (..., 2 Q) of `add_block_forms`."""
    elements = forms.shape[-1] // 2
    lags = np.zeros((*forms.shape[:-1], parity_slots), np.complex128)
    lags[..., :elements] = forms[..., elements - 1 : -1]
    lags[..., parity_slots - elements + 1 :] += forms[..., : elements - 1]
    values = np.empty((*forms.shape[:-1], data_slots), np.complex128)
    np.fft.fft(lags, out=values[..., :parity_slots])
    values[..., parity_slots:] = forms[..., -1:]
    return values
