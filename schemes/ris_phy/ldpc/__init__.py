"""Binary LDPC codes: construction, alist files, systematic encoding and sum-product decoding."""

from ris_phy.ldpc._code import LdpcCode
from ris_phy.ldpc._decoder import LdpcDecoding, SumProductDecoder
from ris_phy.ldpc._peg import regular_peg_code

__all__ = ["LdpcCode", "LdpcDecoding", "SumProductDecoder", "regular_peg_code"]
