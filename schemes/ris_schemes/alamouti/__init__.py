"""Alamouti's code sent by an RIS (Khaleel and Basar, arXiv:2004.02238, Section II)."""

from ris_schemes.alamouti.scheme import Alamouti

__all__ = ["Alamouti"]
