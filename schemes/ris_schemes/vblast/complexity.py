"""The paper's counts of complex multiplications, for full index modulation."""

MAX_ORDER = 512  # beyond it the printed 2^M overflows a float


def multiplications(tx: int, rx: int, elements: int, order: int) -> dict[str, float]:
    """Eqs. (16) to (18). They charge 2^M for a search of M points; that is kept as printed."""
    build = rx * elements * (1 + tx)
    stage = 2 * rx**2 * tx + rx**3 + tx * rx + rx + 2.0**order
    return {
        "complexity_optimal": tx * rx * (build + stage),
        "complexity_greedy": rx + tx * (build + stage),
        "complexity_sic": tx * stage + (tx - 1) * rx,
    }
