"""The `scheme.*` and `channel.*` parameters."""

from typing import Annotated, Literal

from pydantic import Field

from ris_sweep import Parameters, parameter

_Metres = Annotated[float, Field(ge=-1e6, le=1e6)]
_Position = tuple[_Metres, _Metres]


class Channel(Parameters):
    """The uplink of Table I. The access point is at the origin."""

    tx_power_dbm: float = parameter(
        40.0, "Power of each user", unit="dBm", label="Transmit power", source="assumed", ge=-200, le=200
    )
    rx_antennas: int = parameter(8, "Antennas, M", label="Receive antennas", source="stated", ge=1, le=1024)
    users: int = parameter(4, "Users, K; a power of two", label="Users", source="stated", ge=1, le=64)
    ris_elements: int = parameter(
        16, "Elements of each surface, N", label="Elements per surface", source="stated", ge=1
    )
    ris_positions_m: tuple[_Position, ...] = parameter(
        ((500, 10), (500, -10)), "[x, y] of each surface", unit="m", source="stated", min_length=1
    )
    user_center_m: _Position = parameter((500, 0), "Centre of the users' disc", unit="m", source="stated")
    user_radius_m: float = parameter(
        5.0, "Radius of the users' disc", unit="m", label="User radius", source="stated", ge=0, le=1e6
    )
    bandwidth_hz: float = parameter(
        1e6, "Bandwidth", unit="Hz", label="Bandwidth", source="stated", ge=1, le=1e12
    )
    noise_psd_dbm_per_hz: float = parameter(
        -170.0, "Noise density", unit="dBm/Hz", label="Noise density", source="stated", ge=-300, le=0
    )
    direct_link: bool = parameter(True, "Whether a direct link exists (LOS) or not (NLOS)", source="stated")
    direct_extra_loss_db: float = parameter(
        0.0, "Direct loss beyond Table I", unit="dB", label="Extra loss", source="stated", ge=-100, le=300
    )
    ris_hop_gain_db: float = parameter(
        0.0, "Gain of each RIS hop over Table I", unit="dB", label="Hop gain", source="stated", ge=-99, le=99
    )

    @property
    def elements(self) -> int:
        """Q, the elements of all surfaces together."""
        return len(self.ris_positions_m) * self.ris_elements


class Settings(Parameters):
    """The packet and the receiver."""

    receiver: Literal["iterative", "known_symbols", "perfect_csi", "on_off"] = parameter(
        "iterative", "Algorithm 1, its NMSE or BER benchmark, or separate on-off training", source="stated"
    )
    pilot_length: int = parameter(
        16, "Encoded pilot symbols per user, Np; even", label="Pilot symbols", source="stated", ge=1
    )
    refinement_rounds: int = parameter(
        3, "Rounds of re-estimation, rho", label="Refinement rounds", source="assumed", ge=0, le=100
    )
    code_length: int = parameter(
        512, "Bits of the rate-1/2 (3,6) LDPC code", label="Code length", source="stated", ge=96, le=8192
    )
    code_seed: int = parameter(0, "Seed of the code's construction", source="assumed", ge=0)
    idd_iterations: int = parameter(
        3, "Most detector passes in a round", label="Detector passes", source="assumed", ge=1, le=100
    )
    ldpc_iterations: int = parameter(
        10, "Most decoder iterations in a pass", label="Decoder iterations", source="assumed", ge=1, le=1000
    )
    reflection_design: Literal["mmse", "random", "coordinate"] = parameter(
        "mmse", "Information slots' phases: (11)-(14), random, or coordinate descent (ours)", source="stated"
    )
    reflection_iterations: int = parameter(
        10, "Alternations of filter and phases", label="Design iterations", source="assumed", ge=0, le=1000
    )
    feedback: Literal["hard", "reencode", "soft"] = parameter(
        "hard", "Symbols for re-estimation: LLR signs, re-encoded bits (the paper's), or means", source="ours"
    )
    error_aware_detector: bool = parameter(
        True, "Count the estimation error as noise; the paper's (8) does not", source="ours"
    )
    pilot_shift: bool = parameter(
        True, "Shift the Hadamard pilots each time the reflection pattern repeats", source="ours"
    )
    on_off_pattern: Literal["per_user", "orthogonal", "per_element"] = parameter(
        "per_user", "Training of the on_off receiver", source="assumed"
    )
    joint_refinement: bool = parameter(False, "Re-estimate the direct channel too", source="ours")
    leave_one_out: bool = parameter(
        False, "Detect each slot with an estimate that excludes that slot", source="ours"
    )
