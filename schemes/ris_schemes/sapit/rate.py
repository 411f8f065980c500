"""Achievable rates under ideal matched codes, in bits per slot.

A decoder's feedback is modelled as one more AWGN look at each symbol, whose SNR grows from 0 to infinity
as decoding proceeds. The rate is the area under the MMSE as a function of the detector's output SNR.
"""

from collections.abc import Callable
from functools import partial

import numpy as np

from ris_phy.modem import Constellation
from ris_phy.scalar_channel import mmse, mutual_information
from ris_phy.turbo_lmmse import extrinsic_snr
from ris_schemes.sapit.parameters import RatePath
from ris_schemes.sapit.state_evolution import LargeSystem, Level, State

# From no feedback to enough to make even 512-QAM certain.
FEEDBACK_SNRS = np.r_[0, np.geomspace(1e-3, 1e4, 200)]
# Only a recursion right at a threshold needs this many steps; its last state then understates the SNRs.
MAX_STEPS = 20_000


def separate_sum_rate(system: LargeSystem) -> float:
    """The rate with detection and decoding apart (Section IV-D)."""
    return _separate_nats(system, _fixed_points(system, system.start)) / np.log(2)


def sum_rate(system: LargeSystem, path: RatePath) -> float:
    """The right side of (54) in Theorem 3.

    Its integrand is a gradient, so the integral has a closed form at the uncoded fixed point. That
    fails where the recursion has a second fixed point, and the integral is then taken instead.
    """
    if path != "closed_form":
        return _line_integral_nats(system, path) / np.log(2)
    state, from_truth = (_fixed_points(system, start) for start in (system.start, State(0.0, 0.0)))
    if not np.allclose([state.rho_x, state.rho_s], [from_truth.rho_x, from_truth.rho_s], rtol=1e-4, atol=0):
        return sum_rate(system, "diagonal")
    joint_gain = (
        system.antennas * np.log(state.tau_d)
        + system.elements * (np.log1p(state.tau_p / state.tau_d) - state.u_variance / state.tau_d)
        - system.streams * state.rho_x * state.x_variance
    )
    return (_separate_nats(system, state) + joint_gain.item()) / np.log(2)


def turbo_lmmse_rate(channel: np.ndarray, modulation: Constellation, joint: bool) -> float:
    """The rate of Turbo-LMMSE on a known `channel` (M, K); without `joint`, that of its first pass."""
    channel = channel.astype(np.complex128)
    eigenvalues = np.maximum(np.linalg.eigvalsh(channel.conj().T @ channel), 0)
    feedback = FEEDBACK_SNRS if joint else FEEDBACK_SNRS[:1]
    snr = extrinsic_snr(eigenvalues, mmse(modulation, feedback))
    return len(eigenvalues) * _area(partial(_tx_information, modulation), snr, feedback) / np.log(2)


def _line_integral_nats(system: LargeSystem, path: RatePath) -> float:
    rising = FEEDBACK_SNRS
    first = np.r_[rising, np.full_like(rising, rising[-1])]
    second = np.r_[np.zeros_like(rising), rising]
    paths = {"diagonal": (rising, rising), "tx_first": (first, second), "ris_first": (second, first)}
    tx_feedback, ris_feedback = paths[path]
    states = _fixed_points(system, system.start, tx_feedback, ris_feedback)
    return _nats(system, states, tx_feedback, ris_feedback)


def _separate_nats(system: LargeSystem, state: State) -> float:
    return _nats(system, state, np.zeros(1), np.zeros(1))


def _nats(system: LargeSystem, states: State, tx_feedback: np.ndarray, ris_feedback: np.ndarray) -> float:
    tx_area = _area(partial(_tx_information, system.tx), states.rho_x, tx_feedback)
    ris_area = _area(partial(_ris_information, system), states.rho_s, ris_feedback)
    return system.streams * tx_area + system.data_elements / system.slots * ris_area


def _tx_information(modulation: Constellation, rho_x: np.ndarray, feedback: np.ndarray) -> np.ndarray:
    return mutual_information(modulation, rho_x + feedback)


def _ris_information(system: LargeSystem, rho_s: np.ndarray, feedback: np.ndarray) -> np.ndarray:
    return mutual_information(system.ris, system.ris_snrs(rho_s, feedback)) @ system.fading_weights


def _area(
    information: Callable[[np.ndarray, np.ndarray], np.ndarray], snr: np.ndarray, feedback: np.ndarray
) -> float:
    """The integral of the MMSE over the detector's SNR, from 0 through the points (snr, feedback).

    The MMSE is the derivative of `information`, so each step is integrated exactly at its middle
    feedback. That stays right where the SNR jumps.
    """
    middle = (feedback + np.r_[0, feedback[:-1]]) / 2
    return float(np.sum(information(snr, middle) - information(np.r_[0, snr[:-1]], middle)))


def _fixed_points(
    system: LargeSystem, start: State, tx_feedback: Level = 0, ris_feedback: Level = 0
) -> State:
    """Where the recursion ends for each pair of feedback SNRs; every field has shape (pairs,)."""
    tx_feedback, ris_feedback = np.atleast_1d(tx_feedback, ris_feedback)
    states = np.outer(start, np.ones(len(tx_feedback)))
    moving = np.arange(len(tx_feedback))
    for _ in range(MAX_STEPS):
        before = states[:, moving]
        states[:, moving] = system.step(
            State(*before),
            partial(_tx_variance, system.tx, feedback=tx_feedback[moving]),
            partial(system.psi, feedback=ris_feedback[moving]),
        )
        moving = moving[np.any(np.abs(states[:, moving] - before) > 1e-9 * before + 1e-15, axis=0)]
        if not moving.size:
            break
    return State(*states)


def _tx_variance(modulation: Constellation, rho_x: np.ndarray, feedback: np.ndarray) -> np.ndarray:
    return mmse(modulation, rho_x + feedback)
