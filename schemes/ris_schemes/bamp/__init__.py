"""Joint channel estimation and signal recovery through an RIS (Wei et al.)."""

from ris_schemes.bamp.scheme import Bamp

__all__ = ["Bamp"]
