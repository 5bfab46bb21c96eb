"""A predator on its own: projections under removal, and mark-recapture estimates of its number."""

from cultus.predators._mark_recapture import Petersen, petersen
from cultus.predators._projection import fishing_mortality_for, project

__all__ = ["Petersen", "fishing_mortality_for", "petersen", "project"]
