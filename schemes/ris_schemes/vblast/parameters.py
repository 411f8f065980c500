"""The `scheme.*` and `channel.*` keys of `vblast`."""

from typing import Literal

from ris_sweep import Parameters, parameter

Mode = Literal["full_im", "partial_im", "enhancing", "classical"]
Detector = Literal["optimal", "greedy", "joint_ml"]


class Settings(Parameters):
    mode: Mode = parameter(
        "full_im",
        "Which antenna pairs the RIS may align: all, those of equal index, a fixed one; or no RIS",
        source="stated",
    )
    detector: Detector = parameter(
        "optimal",
        "The paper's Algorithm 1, which is not ML; its Algorithm 2; or our joint maximum likelihood",
        source="stated",
    )
    modulation_order: int = parameter(
        2, "Points of the QAM; 2 is BPSK", label="QAM order M", source="stated", ge=2, le=4096
    )
    phase_bits: int = parameter(
        0, "Resolution of the RIS phases; 0 is continuous", label="Phase bits", source="stated", ge=0, le=16
    )
    uses_per_trial: int = parameter(
        1,
        "Channel uses that share one draw of the RIS links; the same BER at less cost",
        source="ours",
        ge=1,
        le=1000,
    )
    sampling: Literal["plain", "importance"] = parameter(
        "plain",
        "importance draws nearly singular channels often and weights them (2x2, no index modulation)",
        source="ours",
    )


class Channel(Parameters):
    snr_db: float = parameter(
        70.0, "Es/N0 of each antenna, before path loss", unit="dB", label="Es/N0", ge=-100, le=300
    )
    tx_antennas: int = parameter(
        2, "Transmit antennas, one stream each", label="Transmit antennas", source="stated", ge=1, le=256
    )
    rx_antennas: int = parameter(
        2, "Receive antennas", label="Receive antennas", source="stated", ge=1, le=1024
    )
    ris_elements: int = parameter(256, "Elements of the RIS", label="RIS elements N", source="fitted", ge=1)
    rician_k_db: float = parameter(
        float("-inf"),
        "Rician factor of both RIS links; -inf is Rayleigh",
        unit="dB",
        label="Rician factor K",
        source="stated",
        le=100,
        allow_inf_nan=True,
    )
    los_model: Literal["ones", "random_phase"] = parameter(
        "ones", "Line-of-sight matrices: all ones, or new independent phases in each trial", source="fitted"
    )
    carrier_frequency_ghz: float = parameter(
        1.8, "Enters the RIS path's loss, not the direct one", unit="GHz", source="stated", ge=1e-3, le=1e4
    )
    source_ris_distance_m: float = parameter(
        3.0, "From the transmitter to the RIS", unit="m", source="stated", ge=1e-3, le=1e6
    )
    ris_destination_distance_m: float = parameter(
        3.0, "From the RIS to the receiver", unit="m", source="stated", ge=1e-3, le=1e6
    )
    direct_distance_m: float = parameter(
        5.91, "Length of the direct path", unit="m", source="stated", ge=1e-3, le=1e6
    )
    reference_loss_db: float = parameter(
        42.7, "Loss of the direct path at 1 m", unit="dB", source="stated", ge=0, le=300
    )
    wall_loss_db: float = parameter(
        13.8, "Loss of all walls in the direct path", unit="dB", source="stated", ge=0, le=300
    )
