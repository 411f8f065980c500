"""Simultaneous active and passive information transfer (Jiang and Yuan, arXiv 2211.06344)."""

from ris_schemes.sapit.scheme import Sapit

__all__ = ["Sapit"]
