"""The report of a plan, as sections of a `Document`."""
