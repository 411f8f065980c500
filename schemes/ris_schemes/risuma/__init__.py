"""RIS-aided unsourced multiple access (Ahmadi, Kazemi and Duman, arXiv:2408.13329)."""

from ris_schemes.risuma.scheme import Risuma

__all__ = ["Risuma"]
