"""The `scheme.*` and `channel.*` keys of `alamouti`."""

from typing import Literal

from ris_sweep import Parameters, parameter


class Settings(Parameters):
    variant: Literal["ris_alamouti", "classical_alamouti", "ris_ap_blind"] = parameter(
        "ris_alamouti",
        "Two RIS halves send Alamouti's code; two antennas do; or the whole RIS sends one symbol per slot",
        source="stated",
    )
    modulation_order: int = parameter(
        2, "Points of the PSK", label="PSK order M", source="stated", ge=2, le=4096
    )
    classical_power: Literal["split", "per_antenna"] = parameter(
        "split", "Whether the antennas of classical_alamouti share Es or have Es each", source="assumed"
    )
    sampling: Literal["plain", "importance"] = parameter(
        "plain", "importance draws deep fades often and weights them, for very low error rates", source="ours"
    )


class Channel(Parameters):
    snr_db: float = parameter(80.0, "Es/N0 before path loss", unit="dB", label="Es/N0", ge=-100, le=300)
    ris_elements: int = parameter(
        64, "Elements of the RIS", label="RIS elements N", source="stated", ge=1, le=10**9
    )
    source_ris_distance_m: float = parameter(
        1.0, "From the carrier source to the RIS", unit="m", source="stated", ge=1e-3, le=1e6
    )
    ris_destination_distance_m: float = parameter(
        9.0, "From the RIS to the receiver", unit="m", source="stated", ge=1e-3, le=1e6
    )
    carrier_frequency_ghz: float = parameter(
        1.8, "Sets the RIS path's loss only", unit="GHz", source="stated", ge=1e-3, le=1e4
    )
    direct_distance_m: float = parameter(
        9.85, "Length of the classical link", unit="m", source="stated", ge=1e-3, le=1e6
    )
    reference_loss_db: float = parameter(
        42.7, "Loss of the classical link at 1 m", unit="dB", source="stated", ge=0, le=300
    )
    wall_loss_db: float = parameter(
        13.8, "Loss of all walls in the classical link", unit="dB", source="stated", ge=0, le=300
    )
