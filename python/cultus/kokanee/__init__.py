"""Kokanee and sockeye as one population: does stocking restore the sea-run fish?"""

from cultus.kokanee._fit import Fit, fit
from cultus.kokanee._project import project
from cultus.kokanee._projection import Projection

__all__ = ["Fit", "Projection", "fit", "project"]
