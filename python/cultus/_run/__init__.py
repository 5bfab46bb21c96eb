"""From a scenario and its actions to tallies, on this machine or on a cluster."""
