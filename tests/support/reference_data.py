"""Published curves and code tables, which are kept outside the repository."""

import os
from pathlib import Path

import pytest


def reference_file(name):
    """The file in the folder that RIS_SWEEP_REFERENCE_DATA names; skips the test if that is unset."""
    folder = os.environ.get("RIS_SWEEP_REFERENCE_DATA")
    if not folder:
        pytest.skip("RIS_SWEEP_REFERENCE_DATA is not set")
    return Path(folder) / name
