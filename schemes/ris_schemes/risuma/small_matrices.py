"""Compiled linear algebra for matrices so small that a library call can cost more than the arithmetic."""

import numpy as np

from ris_phy.jit import kernel

_LOOP_LIMIT = 400  # multiplications up to which a plain loop beats BLAS


@kernel(fastmath={"contract"})
def multiply(left: np.ndarray, right: np.ndarray, out: np.ndarray) -> None:
    """out = left @ right."""
    if left.size * right.shape[1] > _LOOP_LIMIT:
        np.dot(left, right, out)
        return
    for row in range(left.shape[0]):
        for column in range(right.shape[1]):
            total = 0j
            for inner in range(left.shape[1]):
                total += left[row, inner] * right[inner, column]
            out[row, column] = total


@kernel
def adjoint(matrix: np.ndarray) -> np.ndarray:
    result = np.empty((matrix.shape[1], matrix.shape[0]), np.complex128)
    for row in range(matrix.shape[0]):
        for column in range(matrix.shape[1]):
            result[column, row] = matrix[row, column].conjugate()
    return result


@kernel
def unit(value: complex) -> complex:
    """The value's phase factor; 1 for 0."""
    energy = value.real**2 + value.imag**2
    return value * (1 / np.sqrt(energy)) if energy > 0 else 1 + 0j


@kernel(fastmath={"contract"})
def lower_root(gram: np.ndarray) -> np.ndarray:
    """Lower triangular C with C C^H = `gram`, which may be singular."""
    size = len(gram)
    root = np.zeros((size, size), np.complex128)
    for column in range(size):
        scale = 0.0
        for row in range(column, size):
            rest = gram[row, column]
            for inner in range(column):
                rest -= root[row, inner] * root[column, inner].conjugate()
            if row == column:
                if rest.real <= 1e-13 * gram[row, row].real:
                    break
                scale = 1 / np.sqrt(rest.real)
            root[row, column] = rest * scale
    return root


@kernel(fastmath={"contract"})
def mmse_errors(gram: np.ndarray) -> np.ndarray:
    """Sigma = (I + `gram`)^-1 of (20), by Gauss-Jordan steps: no pivot is below 1."""
    size = len(gram)
    errors = gram.copy()
    for step in range(size):
        pivot_row = errors[step]
        scale = 1 / max(pivot_row[step].real + 1, 1.0)
        pivot_row[step] = 1
        for column in range(size):
            pivot_row[column] *= scale
        for row in range(size):
            if row != step:
                factor, errors[row, step] = errors[row, step], 0
                for column in range(size):
                    errors[row, column] -= factor * pivot_row[column]
    return errors


@kernel
def top_eigenpair(matrix: np.ndarray, vector: np.ndarray) -> float:
    """The largest eigenvalue of a Hermitian matrix. Its unit eigenvector goes into `vector` (size, 1)."""
    if len(matrix) == 2:
        half_gap, coupling = (matrix[0, 0].real - matrix[1, 1].real) / 2, matrix[1, 0]
        coupling_energy = coupling.real**2 + coupling.imag**2
        radius = np.sqrt(half_gap**2 + coupling_energy)
        larger = radius + abs(half_gap) if radius > 0 else 1.0
        scale = 1 / np.sqrt(larger**2 + coupling_energy)
        if half_gap >= 0:
            vector[0, 0], vector[1, 0] = larger * scale, coupling * scale
        else:
            vector[0, 0], vector[1, 0] = coupling.conjugate() * scale, larger * scale
        return matrix[0, 0].real - half_gap + radius
    values, vectors = np.linalg.eigh(matrix)
    for row in range(len(matrix)):
        vector[row, 0] = vectors[row, -1]
    return values[-1]
