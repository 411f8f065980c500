"""LDPC, polar and convolutional codes with BPSK on the AWGN channel."""

from ris_schemes.coded_awgn.scheme import CodedAwgn

__all__ = ["CodedAwgn"]
