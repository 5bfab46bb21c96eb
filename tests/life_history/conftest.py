import warnings

import pytest


@pytest.fixture(autouse=True)
def _without_the_reminder_of_adult_equivalents():
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", ".*must be adult equivalents")
        yield
