import binascii

import numpy as np
import pytest

from ris_phy.crc import Crc


def check_value(crc, content):
    word = crc.append(np.unpackbits(np.frombuffer(content, np.uint8)))
    return int("".join(map(str, word[-crc.bits :])), 2)


def test_crc16_equals_the_standard_librarys():
    rng = np.random.default_rng(0)
    for size in range(1, 40):
        content = rng.bytes(size)
        assert check_value(Crc(16, 0x1021), content) == binascii.crc_hqx(content, 0)


@pytest.mark.parametrize(
    ("bits", "polynomial"), [(1, 1), (11, 0x621), (24, 0xB2B117), (64, 0x42F0E1EBA9EA3693)]
)
def test_the_check_value_is_the_remainder_of_long_division(bits, polynomial):
    remainder = int.from_bytes(b"123456789") << bits
    while remainder >> bits:
        remainder ^= (1 << bits | polynomial) << (remainder.bit_length() - bits - 1)
    assert check_value(Crc(bits, polynomial), b"123456789") == remainder


def test_words_pass_until_a_bit_flips():
    crc = Crc(6, 0x21)
    words = crc.append(np.random.default_rng(0).integers(0, 2, (5, 1, 30)))
    assert crc.passes(words).all()
    assert not crc.passes(words ^ np.eye(36, dtype=np.uint8)).any()


@pytest.mark.parametrize(("bits", "polynomial"), [(0, 1), (65, 1), (16, 0x11021), (16, 0)])
def test_bad_definitions_are_refused(bits, polynomial):
    with pytest.raises(ValueError, match="CRC"):
        Crc(bits, polynomial)
