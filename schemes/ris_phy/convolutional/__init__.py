"""Zero-terminated feed-forward convolutional codes and their BCJR decoder."""

from ris_phy.convolutional._code import ConvolutionalCode
from ris_phy.convolutional._decoder import BcjrDecoder, BcjrDecoding

__all__ = ["BcjrDecoder", "BcjrDecoding", "ConvolutionalCode"]
