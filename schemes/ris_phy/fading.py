"""Random draws of fading coefficients and noise.

Gaussians are most of a link simulation's work, and NumPy's ziggurat makes them one at a time. Here 64
SFC64 generators, seeded from the caller's, run side by side through the Box-Muller transform, which has
no branches and so compiles to SIMD code. The logarithm, sine and cosine are series summed to about
1e-15. The uniforms have 52 bits, so the law is exact but for tails of probability 1e-16.
"""

import math

import numpy as np
from numpy.typing import DTypeLike

from ris_phy.jit import kernel

__all__ = ["complex_normal", "random_phases"]

LANES = 64

_BITS_OF_ONE = np.float64(1.0).view(np.uint64)
_BITS_OF_SQRT_HALF = np.float64(math.sqrt(0.5)).view(np.int64)
# Taylor coefficients in x^2, highest first, of 2 artanh(x) / x, sin(x) / x and cos(x).
_ARTANH_SERIES = tuple(2 / (2 * k + 1) for k in reversed(range(10)))
_SINE_SERIES = tuple((-1) ** k / math.factorial(2 * k + 1) for k in reversed(range(8)))
_COSINE_SERIES = tuple((-1) ** k / math.factorial(2 * k) for k in reversed(range(8)))

_inlined = kernel(forceinline=True, fastmath={"contract"})


def complex_normal(
    rng: np.random.Generator, shape: int | tuple[int, ...], dtype: DTypeLike = np.complex128
) -> np.ndarray:
    """Independent CN(0, 1) values. complex64 gives the complex128 draws, rounded."""
    size = int(math.prod(shape) if isinstance(shape, tuple | list) else shape)
    if size < 0:
        raise ValueError(f"the shape {shape} has a negative length")
    values = np.empty(-(-size // LANES) * LANES, dtype)
    if values.dtype.kind != "c":
        raise TypeError(f"complex_normal needs a complex dtype, not {values.dtype}")
    _fill_interleaved(new_stream(rng), values.view(values.real.dtype))
    return values[:size].reshape(shape)


def random_phases(
    rng: np.random.Generator, shape: int | tuple[int, ...], dtype: DTypeLike = np.complex128
) -> np.ndarray:
    """Independent unit-modulus values with uniform phase."""
    values = complex_normal(rng, shape)
    values *= 1 / np.abs(values)
    return values.astype(dtype, copy=False)


def new_stream(rng: np.random.Generator) -> np.ndarray:
    """The state for `fill_complex_normal`: words a, b, c and the counter of each lane, (4 * LANES,)."""
    words = rng.bit_generator.random_raw(4 * LANES)
    if isinstance(rng.bit_generator, np.random.MT19937):  # its raw words have only 32 bits
        words |= rng.bit_generator.random_raw(4 * LANES) << np.uint64(32)
    return words


@_inlined
def _next_word(stream: np.ndarray, lane: int) -> np.uint64:
    """One step of Doty-Humphrey's SFC64."""
    a, b, c = stream[lane], stream[LANES + lane], stream[2 * LANES + lane]
    counter = stream[3 * LANES + lane]
    word = a + b + counter
    stream[lane] = b ^ (b >> np.uint64(11))
    stream[LANES + lane] = c + (c << np.uint64(3))
    stream[2 * LANES + lane] = ((c << np.uint64(24)) | (c >> np.uint64(40))) + word
    stream[3 * LANES + lane] = counter + np.uint64(1)
    return word


@_inlined
def _uniform(word: np.uint64) -> float:
    """The top 52 bits as the midpoint of a cell of (0, 1), so never 0 or 1."""
    return np.uint64(_BITS_OF_ONE | (word >> np.uint64(12))).view(np.float64) - (1.0 - 2.0**-53)


@_inlined
def _polynomial(coefficients: tuple[float, ...], x: float) -> float:
    """Horner's rule on odd and even powers apart, which halves the chain of dependent steps."""
    odd, even = coefficients[0], coefficients[1]
    square = x * x
    for index in range(2, len(coefficients), 2):
        odd = odd * square + coefficients[index]
        even = even * square + coefficients[index + 1]
    return odd * x + even


@_inlined
def _log(value: float) -> float:
    """log(m 2^e) = 2 artanh((m - 1) / (m + 1)) + e log 2, with m within a factor sqrt(2) of 1."""
    bits = np.float64(value).view(np.int64)
    exponent = (bits - _BITS_OF_SQRT_HALF) >> 52
    mantissa = np.int64(bits - (exponent << 52)).view(np.float64)
    ratio = (mantissa - 1.0) / (mantissa + 1.0)
    return ratio * _polynomial(_ARTANH_SERIES, ratio * ratio) + np.int32(exponent) * math.log(2.0)


@_inlined
def _turn(radius: float, word: np.uint64) -> tuple[float, float]:
    """A uniform point on a circle. The angle spans a quarter turn; two spare bits choose the quarter."""
    angle = (_uniform(word) - 0.5) * (math.pi / 2)
    if word & np.uint64(1):
        radius = -radius
    along = radius * _polynomial(_COSINE_SERIES, angle * angle)
    across = radius * angle * _polynomial(_SINE_SERIES, angle * angle)
    return (across, along) if word & np.uint64(2) else (along, across)


@kernel(fastmath={"contract"})
def fill_complex_normal(stream: np.ndarray, real: np.ndarray, imag: np.ndarray) -> None:
    """Fill two 1-D float arrays with the parts of CN(0, 1) values. Kernels can call it.

    `stream` comes from `new_stream` and is advanced. The arrays' length is a multiple of `LANES`.
    """
    if real.size % LANES or imag.size != real.size:
        raise ValueError("the arrays' common length must be a multiple of LANES")
    for block in range(real.size // LANES):
        # Two short loops overlap in the processor better than one long one.
        for lane in range(LANES):
            real[np.uint64(block * LANES + lane)] = math.sqrt(-_log(_uniform(_next_word(stream, lane))))
        for lane in range(LANES):
            index = np.uint64(block * LANES + lane)
            real[index], imag[index] = _turn(np.float64(real[index]), _next_word(stream, lane))


@kernel
def _fill_interleaved(stream: np.ndarray, parts: np.ndarray) -> None:
    real, imag = np.empty(LANES), np.empty(LANES)
    for block in range(parts.size // (2 * LANES)):
        fill_complex_normal(stream, real, imag)
        for lane in range(LANES):
            parts[2 * (block * LANES + lane)] = real[lane]
            parts[2 * (block * LANES + lane) + 1] = imag[lane]
