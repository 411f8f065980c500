"""Gray PSK and QAM: mapping, hard decisions, soft mapping and demapping under priors.

Soft input is a message (h, rho) about each symbol x, with log-likelihood 2 Re(conj(h) x) - rho |x|^2.
For y = g x + CN(0, n0) that is h = conj(g) y / n0 and rho = |g|^2 / n0.
"""

from ris_phy.modem._constellation import Constellation, SoftSymbols
from ris_phy.modem._gray import constellation, psk, qam

__all__ = ["Constellation", "SoftSymbols", "constellation", "psk", "qam"]
