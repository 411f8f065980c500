"""Iterative detection, decoding and channel estimation (Porto and de Lamare, arXiv:2509.05875)."""

from ris_schemes.idd.scheme import Idd

__all__ = ["Idd"]
