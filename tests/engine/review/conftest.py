import pytest

from tests.engine.review.study import write_study


@pytest.fixture(autouse=True)
def study(tmp_path):
    write_study(tmp_path)
