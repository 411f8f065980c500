import numpy as np
import pytest

from ris_phy.interleaver import Interleaver


@pytest.mark.parametrize("length", [1, 2, 97])
def test_a_random_interleaver_permutes_the_last_axis_and_back(length):
    rng = np.random.default_rng(length)
    interleaver, values = Interleaver.random(rng, length), rng.standard_normal((2, 3, length))
    mixed = interleaver.interleave(values)
    assert (mixed == values[..., interleaver.permutation]).all()
    assert (interleaver.deinterleave(mixed) == values).all()


@pytest.mark.parametrize("permutation", [[], [0, 0], [1, 2], [-1, 0], [0.0, 1.0], [[0, 1]]])
def test_only_permutations_are_accepted(permutation):
    with pytest.raises(ValueError, match="permutation"):
        Interleaver(permutation)


def test_a_wrong_length_is_refused():
    with pytest.raises(ValueError, match="expected 6 values"):
        Interleaver.block(2, 3).interleave(np.zeros(5))
