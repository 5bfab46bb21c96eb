"""Defaults that the functions and the commands share."""

SEED = 1
# Forty for each state of the late-run grid, as in the thesis.
TRIALS = 134_400
KOKANEE_TRIALS = 50_000
