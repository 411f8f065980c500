import itertools

import numpy as np
import pytest

from ris_phy._numerics.matmul import matmul


def framed(rng, shape, order, margin):
    """A matrix as a view inside a larger one, and that one."""
    whole = np.asarray(rng.standard_normal(np.add(shape, 2 * margin), np.float32), order=order)
    return whole[margin : margin + shape[0], margin : margin + shape[1]], whole


@pytest.mark.parametrize("orders", ["".join(each) for each in itertools.product("CF", repeat=3)])
def test_products_equal_numpys_and_write_nothing_else(orders):
    rng = np.random.default_rng(0)
    sizes = [(rows, 13, columns) for rows in (1, 7, 8, 9, 67) for columns in (*range(1, 150, 3), 64, 200)]
    for rows, terms, columns in [*sizes, *((70, terms, 71) for terms in (0, 1, 7, 8, 9, 64, 1024, 1025))]:
        shapes = (rows, terms), (terms, columns), (rows, columns)
        (left, _), (right, _), (out, whole) = map(framed, [rng] * 3, shapes, orders, [3] * 3)
        before = whole.copy()
        matmul(left, right, out)
        error = np.abs(out - left.astype(float) @ right)
        assert (error <= 5e-7 * (np.abs(left) @ np.abs(right))).all(), shapes
        before[3:-3, 3:-3] = out
        np.testing.assert_array_equal(whole, before)


def test_other_strides_and_types_go_to_numpy():
    left, right = np.random.default_rng(0).random((2, 140, 140), np.float32)
    out = np.empty_like(left)
    for operands in (
        (left[::2, ::2], right[::2, ::2], out[:70, :70]),
        (left[:70], right[:, :70], out[::2, ::2]),
        (left[::-1], right[::-1], out[::-1]),
        (left.astype(float), right, out),
    ):
        matmul(*operands)
        np.testing.assert_allclose(operands[2], operands[0] @ operands[1], rtol=1e-5)


def test_shapes_that_do_not_fit_are_refused():
    square = np.ones((80, 80), np.float32)
    for left, right in ((square[1:], square), (square, square[1:]), (square, square[:, 1:])):
        with pytest.raises(ValueError, match="matmul"):
            matmul(left, right, square.copy())
