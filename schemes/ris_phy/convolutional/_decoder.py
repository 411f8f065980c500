"""BCJR decoding."""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ris_phy._frames import as_llrs, as_rows
from ris_phy.convolutional._code import ConvolutionalCode
from ris_phy.jit import kernel


class BcjrDecoding(NamedTuple):
    """Extrinsic LLRs of the coded bits (..., coded length), posterior LLRs of the payload (..., k)."""

    extrinsic_llrs: np.ndarray
    info_llrs: np.ndarray

    @property
    def payload(self) -> np.ndarray:
        """Decisions on the payload bits, uint8."""
        return (self.info_llrs < 0).view(np.uint8)


class BcjrDecoder:
    """Exact BCJR. LLRs are clipped to +-30 going in and out."""

    def __init__(self, code: ConvolutionalCode) -> None:
        self.code = code
        registers = np.arange(2 << code.memory)[:, None]
        self._outputs = np.bitwise_count(registers & np.array(code.generators)) & 1

    def decode(self, llrs: ArrayLike) -> BcjrDecoding:
        """Decode the coded bits' LLRs (..., coded length)."""
        llrs = np.clip(as_llrs(llrs), -30, 30)
        info_bits = self.code.info_bits(llrs.shape[-1])
        rows = as_rows(llrs).reshape(-1, info_bits + self.code.memory, len(self.code.generators))
        sums = _sums(np.exp(-rows.astype(float)), self._outputs) + 1e-300
        posterior = np.log(sums[..., 0]) - np.log(sums[..., 1])
        extrinsic = np.clip(posterior[..., :-1].reshape(llrs.shape) - llrs, -30, 30)
        info = np.clip(posterior[:, :info_bits, -1].reshape(*llrs.shape[:-1], info_bits), -30, 30)
        return BcjrDecoding(extrinsic.astype(np.float32), info.astype(np.float32))


@kernel
def _sums(ratios: np.ndarray, outputs: np.ndarray) -> np.ndarray:
    frames, steps, streams = ratios.shape
    states = len(outputs) // 2
    sums = np.zeros((frames, steps, streams + 1, 2))
    for frame in range(frames):
        alpha, beta = np.zeros((steps + 1, states)), np.zeros((2, states))
        alpha[0, 0] = beta[steps % 2, 0] = 1
        for step in range(steps):
            scale = 1 / alpha[step].sum()
            for register in range(2 * states):
                weight = alpha[step, register % states] * scale
                for stream in range(streams):
                    weight *= ratios[frame, step, stream] if outputs[register, stream] else 1.0
                alpha[step + 1, register >> 1] += weight
        for step in range(steps - 1, -1, -1):
            scale = 1 / beta[(step + 1) % 2].sum()
            beta[step % 2] = 0
            for register in range(2 * states):
                weight = beta[(step + 1) % 2, register >> 1] * scale
                for stream in range(streams):
                    weight *= ratios[frame, step, stream] if outputs[register, stream] else 1.0
                beta[step % 2, register % states] += weight
                weight *= alpha[step, register % states]
                for stream in range(streams):
                    sums[frame, step, stream, outputs[register, stream]] += weight
                sums[frame, step, streams, register // states] += weight
    return sums
