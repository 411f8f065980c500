"""Algorithm 1: rounds of detection, decoding and re-estimation. Nothing here can see the truth."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ris_phy.ldpc import LdpcCode, SumProductDecoder
from ris_phy.mmse_sic import SoftMmseSic
from ris_schemes.idd.decoding import Decoded, bit_means, detect_and_decode, signs
from ris_schemes.idd.estimation import Estimate
from ris_schemes.idd.packet import Packet
from ris_schemes.idd.parameters import Channel, Settings
from ris_schemes.idd.refinement import Observation, Refined, Refiner
from ris_schemes.idd.toeplitz import add_block_forms, forms_by_slot

# A slot's leverage is below one, but rounding could take it there at extreme SNR.
_LEAST_SPARE_SHARE = 1e-9


class Round(NamedTuple):
    """A round's estimates of H and Z, and the posterior LLRs (B, K, n) decoded with them."""

    direct: np.ndarray
    cascaded: np.ndarray
    llrs: np.ndarray


class Receiver:
    """The access point's processing of a batch of packets."""

    def __init__(self, settings: Settings, channel: Channel, packet: Packet, code: LdpcCode) -> None:
        self._settings, self._packet, self._code = settings, packet, code
        self._decoder = SumProductDecoder(code, max_iterations=settings.ldpc_iterations)
        joint = settings.joint_refinement and channel.direct_link
        self.refiner = Refiner(packet, channel.rx_antennas, joint=joint, leave_one_out=settings.leave_one_out)

    def rounds(self, seen: Observation, first: Estimate, count: int) -> Iterator[Round]:
        """Round 0 with the `first` estimate, then `count` refinements. Each overwrites the one before."""
        channels = self._packet.slot_channels(first.direct, first.cascaded, seen.phases)
        decoded = self._decode(channels, seen.data, self._slot_error(first, seen.phases))
        latest = Round(first.direct.copy(), first.cascaded.copy(), decoded.llrs)
        yield latest
        trials, previous = np.arange(len(seen.data)), None
        for _ in range(count):
            if len(trials):
                symbols = self._feedback(decoded)
                if previous is not None:  # the same symbols would only repeat the last round
                    changed = (symbols != previous).any((1, 2))
                    trials, symbols = trials[changed], symbols[changed]
                previous = symbols
            if len(trials):
                selected = seen.select(trials)
                refined = self.refiner.refine(selected, Estimate(*(part[trials] for part in first)), symbols)
                decoded = self._decode_refined(selected, refined, symbols)
                latest.direct[trials], latest.cascaded[trials] = refined.direct, refined.cascaded
                latest.llrs[trials] = decoded.llrs
            yield latest

    def _slot_error(self, estimate: Estimate, phases: np.ndarray) -> np.ndarray:
        packet = self._packet
        forms = np.zeros((len(phases), 1, 1, 2 * packet.elements), np.complex128)
        for trial, error in enumerate(estimate.cascaded_error):
            add_block_forms(error, phases[trial], forms[trial], False)
        cascaded_error = forms_by_slot(forms[:, 0, 0], packet.parity_slots, packet.data_slots).real
        return estimate.direct_error[:, None] + cascaded_error

    def _feedback(self, decoded: Decoded) -> np.ndarray:
        """The symbols (B, K, D) that stand in for pilots in the data slots."""
        packet = self._packet
        if self._settings.feedback == "reencode":
            codewords = self._code.encode(decoded.llrs[..., self._code.message_positions] < 0)
            means = 1 - np.float32(2) * packet.data_bits(codewords)
        else:
            llrs = packet.data_bits(decoded.llrs)
            means = (
                bit_means(llrs, llrs, decoded.settled) if self._settings.feedback == "soft" else signs(llrs)
            )
        return np.multiply(means, 0.5**0.5, dtype=np.float64, order="C").view(np.complex128)

    def _decode_refined(self, seen: Observation, refined: Refined, symbols: np.ndarray) -> Decoded:
        channels = self._packet.slot_channels(refined.direct, refined.cascaded, seen.phases)
        error = refined.slot_error
        if refined.covariance is not None:
            error = error + leave_slots_out(
                channels, seen.data, symbols, refined.covariance, refined.slot_noise
            )
        return self._decode(channels, seen.data, error)

    def _decode(self, channels: np.ndarray, data: np.ndarray, error: np.ndarray) -> Decoded:
        noise = 1 + error if self._settings.error_aware_detector else np.ones_like(error)
        detector = SoftMmseSic(channels, data, noise)
        return detect_and_decode(
            detector, self._decoder, self._packet, len(data), self._settings.idd_iterations
        )


def leave_slots_out(
    channels: np.ndarray, data: np.ndarray, symbols: np.ndarray, covariance: np.ndarray, noise: np.ndarray
) -> np.ndarray:
    """Remove each slot's own part in its channel estimate, in place, by the Sherman-Morrison formula.

    A wrong decision then cannot confirm itself. Returns the growth of the error power, (B, D).
    """
    influence = np.einsum("bklt,blt->bkt", covariance, symbols).conj()
    spare = np.maximum(noise - np.einsum("bkt,bkt->bt", influence, symbols).real, _LEAST_SPARE_SHARE * noise)
    residual = (data - np.einsum("bmkt,bkt->bmt", channels, symbols)) * (1 / spare)[:, None]
    channels -= residual[:, :, None] * influence[:, None]
    return (influence.real**2 + influence.imag**2).sum(1) / spare
