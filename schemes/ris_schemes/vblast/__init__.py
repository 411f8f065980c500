"""V-BLAST with an RIS and index modulation (Khaleel and Basar, arXiv:2004.02238, Section III)."""

from ris_schemes.vblast.scheme import VBlast

__all__ = ["VBlast"]
