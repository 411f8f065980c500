from dataclasses import fields, replace
from itertools import islice, pairwise

import numpy as np
import pytest

from ris_schemes.bamp.scheme import receive
from ris_schemes.bamp.two_stage import remove_pilots
from ris_schemes.bamp.unitary import eigenpairs
from tests.schemes.bamp import plain
from tests.schemes.bamp.sizes import PRESETS, first_trial, small_scheme
from tests.support.trials import assert_mean_matches


def in_double_precision(seen):
    return replace(
        seen, **{name: getattr(seen, name).astype(complex) for name in ("received", "known_rows", "pilots")}
    )


@pytest.mark.parametrize("receiver", ["bamp", "butamp", "bigamp_ls", "utamp_full"])
@pytest.mark.parametrize("iterations", [2, 12])
@pytest.mark.parametrize(
    "case",
    [
        {},
        {"hr_density": 0.4, "snr_db": 5},
        {"ris_elements": 25, "hb_density": 0.3},
        {"pilot_length": 21},
        {"rx_antennas": 211, "ris_elements": 70, "block_length": 131},
    ],
    ids=[
        "default",
        "dense known rows",
        "fewer elements than users",
        "fewer pilots than users",
        "large enough for pairs",
    ],
)
def test_receiver_follows_the_plain_version(receiver, iterations, case):
    case = {"hr_density": 0.15, "max_iterations": iterations, "stop_tolerance": 0, "damping": 0.3} | case
    scheme = small_scheme(receiver, **case)
    seen = first_trial(scheme).observation
    assert seen.known_rows.any(axis=0).all(), "an element absent from the known rows grows out of rounding"
    estimate = receive(seen, scheme.settings).estimate
    *_, expected = islice(getattr(plain, receiver)(in_double_precision(seen), 0.3), iterations)
    compared = list(zip((estimate.q, estimate.b, estimate.x), expected, strict=True))
    if receiver == "bigamp_ls":  # an unconverged Q B can be singular, so its data are compared below
        compared.pop()
    for tuned, reference in compared:
        assert np.linalg.norm(tuned - reference) < 1e-3 * np.linalg.norm(reference)


@pytest.mark.parametrize("receiver", ["bigamp_ls", "pilot_ls"])
def test_two_stage_receivers_use_the_data_symbols_only_for_least_squares(receiver):
    scheme = small_scheme(receiver)
    seen, data = first_trial(scheme).observation, np.s_[:, scheme.settings.pilot_length :]
    other_data = seen.received.copy()
    other_data[data] = 1
    estimate = receive(seen, scheme.settings).estimate
    other = receive(replace(seen, received=other_data), scheme.settings).estimate
    np.testing.assert_array_equal(estimate.b, other.b)
    least_squares = np.linalg.pinv(estimate.q @ estimate.b) @ seen.received[data]
    np.testing.assert_allclose(estimate.x[data], least_squares, atol=1e-3)


def test_the_stop_rule_ends_at_the_first_small_change():
    scheme = small_scheme(stop_tolerance=1e-4)
    seen = first_trial(scheme).observation
    products = [0] + [b @ x for _, b, x in islice(plain.bamp(seen, 0.3), 60)]
    settled = [
        np.linalg.norm(new - old) ** 2 <= 1e-4 * np.linalg.norm(new) ** 2 for old, new in pairwise(products)
    ]
    assert receive(seen, scheme.settings).iterations == 1 + settled.index(True)


@pytest.mark.parametrize("receiver", PRESETS)
def test_known_entries_are_never_updated(receiver):
    scheme = small_scheme(receiver, max_iterations=15)
    seen = first_trial(scheme).observation
    estimate = receive(seen, scheme.settings).estimate
    np.testing.assert_array_equal(estimate.q[: len(seen.known_rows)], seen.known_rows)
    np.testing.assert_array_equal(estimate.x[:, : seen.pilots.shape[1]], seen.pilots)


def test_an_observation_holds_only_what_is_granted():
    seen = first_trial(small_scheme()).observation
    granted = {"received": (150, 64), "known_rows": (45, 60), "pilots": (30, 33)}
    assert {field.name for field in fields(seen)} == {*granted, "noise_variance", "hr_density", "hb_density"}
    assert not hasattr(seen, "__dict__")
    for name, shape in granted.items():
        assert getattr(seen, name).shape == shape
        assert getattr(seen, name).base is None, "a view would lead back to the whole matrix"


@pytest.mark.parametrize("method", ["ls", "lmmse"])
def test_pilot_removal_reports_the_variance_of_its_error(method):
    scheme, ratios = small_scheme(snr_db=10), []
    for seed in range(30):
        trial = first_trial(scheme, seed)
        cascade, variance = remove_pilots(trial.observation, method)
        ratios.append(np.mean(np.abs(cascade - trial.truth.q @ trial.truth.b) ** 2 / variance))
    assert_mean_matches(ratios, 1)


def test_the_eigenproblem_is_guarded():
    with pytest.raises(np.linalg.LinAlgError, match="not finite"):
        eigenpairs(np.full((2, 2), np.inf, np.complex64))
