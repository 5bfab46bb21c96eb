import warnings

import pytest

import cultus


@pytest.fixture(autouse=True)
def _quiet():
    with warnings.catch_warnings(action="ignore", category=cultus.CultusWarning):
        yield
