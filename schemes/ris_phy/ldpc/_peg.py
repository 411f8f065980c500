"""Progressive edge growth (Hu, Eleftheriou and Arnold, 2005) with a cap on the row weight."""

from functools import lru_cache

import numpy as np
from scipy import sparse

from ris_phy.jit import kernel
from ris_phy.ldpc._code import MAX_LENGTH, LdpcCode

_ATTEMPTS = 200


@lru_cache(maxsize=8)
def regular_peg_code(length: int, *, column_weight: int = 3, row_weight: int = 6, seed: int = 0) -> LdpcCode:
    """A regular code without 4-cycles whose codewords are [parity | message].

    The matrix has full rank. With an even column weight the rows add up to zero, so it has one less.

    >>> code = regular_peg_code(96)
    >>> code.info_bits, int(code.message_positions[0])
    (48, 48)
    """
    checks = regular_check_count(length, column_weight, row_weight)
    rng = np.random.Generator(np.random.SFC64(seed))
    edge_columns = np.repeat(np.arange(length), column_weight)
    for _ in range(_ATTEMPTS):
        checks_of = np.full((length, column_weight), -1)
        if not _grow_edges(checks_of, np.full((checks, row_weight), -1), rng.random(checks_of.shape)):
            continue
        matrix = sparse.csr_array((np.ones_like(edge_columns), (checks_of.ravel(), edge_columns)))
        shuffled = LdpcCode(matrix[:, rng.permutation(length)], message_last=True)
        if len(shuffled.parity_positions) == checks - (column_weight % 2 == 0):
            order = np.concatenate([shuffled.parity_positions, shuffled.message_positions])
            return LdpcCode(shuffled.parity_check[:, order], message_last=True)
    raise ValueError(
        f"found no ({column_weight},{row_weight}) code of length {length} without 4-cycles "
        f"in {_ATTEMPTS} attempts: use a longer code or lower weights"
    )


def regular_check_count(length: int, column_weight: int, row_weight: int) -> int:
    """The number of rows of a regular matrix; raises if there is no such matrix without 4-cycles."""
    weights = f"({column_weight},{row_weight})"
    if not 2 <= column_weight < row_weight:
        raise ValueError(f"the column weight must be at least 2 and below the row weight, not {weights}")
    if not 1 <= length <= MAX_LENGTH:
        raise ValueError(f"the code length must lie between 1 and {MAX_LENGTH}, not {length}")
    checks, left_over = divmod(length * column_weight, row_weight)
    if left_over:
        raise ValueError(f"a {weights} code of length {length} would need a fractional number of checks")
    if row_weight * (column_weight - 1) >= checks:
        raise ValueError(f"every {weights} code of length {length} has 4-cycles: use a longer code")
    return checks


@kernel
def _grow_edges(checks_of: np.ndarray, columns_of: np.ndarray, tie_breaks: np.ndarray) -> bool:
    """Join each column to the farthest, then emptiest, checks with room. False if that makes a 4-cycle."""
    checks, row_weight = columns_of.shape
    degree = np.zeros(checks, np.int64)
    distance = np.empty(checks, np.int64)
    queue = np.empty(checks, np.int64)
    for column in range(len(checks_of)):
        for edge in range(checks_of.shape[1]):
            _measure_distances(checks_of, columns_of, column, distance, queue)
            best_score, ties = -1, 0
            for check in range(checks):
                score = distance[check] * row_weight + row_weight - 1 - degree[check]
                if degree[check] < row_weight and score >= best_score:
                    ties = ties + 1 if score == best_score else 1
                    queue[ties - 1], best_score = check, score
            chosen = queue[int(tie_breaks[column, edge] * ties)]
            if distance[chosen] < 2:
                return False
            checks_of[column, edge], columns_of[chosen, degree[chosen]] = chosen, column
            degree[chosen] += 1
    return True


@kernel
def _measure_distances(
    checks_of: np.ndarray, columns_of: np.ndarray, root: int, distance: np.ndarray, queue: np.ndarray
) -> None:
    """Breadth-first search: how many other columns lie between `root` and each check."""
    unreached = len(distance)
    for check in range(len(distance)):
        distance[check] = unreached
    head = tail = 0
    for edge in range(checks_of.shape[1]):
        check = checks_of[root, edge]
        if check >= 0:
            distance[check], queue[tail] = 0, check
            tail += 1
    while head < tail and tail < len(distance):
        near = queue[head]
        head += 1
        for slot in range(columns_of.shape[1]):
            column = columns_of[near, slot]
            if column < 0:
                break
            for edge in range(checks_of.shape[1]):
                check = checks_of[column, edge]
                if check >= 0 and distance[check] == unreached:
                    distance[check], queue[tail] = distance[near] + 1, check
                    tail += 1
