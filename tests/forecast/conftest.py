import pytest

from fit.many_stocks import stocks
from forecast.tables import as_before


@pytest.fixture(scope="session")
def river():
    """Three stocks of ages 4 and 5, as their table stood after the season of 2019."""
    return as_before(stocks([0.3] * 3, [0.3] * 3, broods=30, age_variation=0.2), 2020)


@pytest.fixture(scope="session")
def creek(river):
    return river.filter(stock="Creek A")
