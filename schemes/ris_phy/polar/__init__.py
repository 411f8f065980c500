"""Polar codes: construction, reliability files, encoding and CRC-aided list decoding."""

from ris_phy.polar._code import PolarCode, polarization_weight_order
from ris_phy.polar._decoder import ListDecoder, PolarDecoding
from ris_phy.polar._reliability import read_reliability

__all__ = ["ListDecoder", "PolarCode", "PolarDecoding", "polarization_weight_order", "read_reliability"]
