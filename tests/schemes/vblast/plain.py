"""The paper's model and algorithms, one trial at a time, with matrices and `pinv`."""

import itertools

import numpy as np


def reflected_channel(h1, g1, pair, phase_bits):
    source, sink = divmod(pair, g1.shape[1])
    phases = -np.angle(h1[:, source] * g1[:, sink])
    if phase_bits:
        step = 2 * np.pi / 2**phase_bits
        phases = step * np.round(phases / step)
    return g1.T @ np.diag(np.exp(1j * phases)) @ h1


def null_strongest(matrix, received):
    inverse = np.linalg.pinv(matrix)
    row = np.linalg.norm(inverse, axis=1).argmin()
    return row, inverse[row] @ received


def null_and_cancel(matrix, received, points):
    """Algorithm 3."""
    left, labels = list(range(matrix.shape[1])), np.empty(matrix.shape[1], int)
    while left:
        row, nulled = null_strongest(matrix[:, left], received)
        stream = left.pop(row)
        labels[stream] = abs(nulled - points).argmin()
        received = received - matrix[:, stream] * points[labels[stream]]
    return labels


def search_all(matrices, received, points):
    vectors = np.array(list(itertools.product(range(len(points)), repeat=matrices.shape[2])))
    misfits = np.linalg.norm(received[:, None] - matrices @ points[vectors].T, axis=1)
    candidate, vector = np.unravel_index(misfits.argmin(), misfits.shape)
    return candidate, vectors[vector]


def detect(detector, matrices, pairs, received, points):
    """Algorithm 1 or 2, then 3; or a search over everything."""
    if detector == "joint_ml":
        return search_all(matrices, received, points)
    allowed = range(len(pairs))
    if detector == "greedy" and len(pairs) > 1:
        allowed = [index for index in allowed if pairs[index] % len(received) == abs(received).argmax()]
    candidate = min(
        allowed, key=lambda index: abs(null_strongest(matrices[index], received)[1] - points).min()
    )
    return candidate, null_and_cancel(matrices[candidate], received, points)
