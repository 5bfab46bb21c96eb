"""Defaults that the functions and the commands share."""

SEED = 1
# Forty for each state of the late-run grid, as in the thesis.
TRIALS = 134_400
KOKANEE_TRIALS = 50_000
# The share of the drift in productivity that is kept from one year to the next.
DRIFT_PERSISTENCE = 0.97

# Of the standard. The implementation error is that of the Cultus Lake model of Pestes (2006).
PROBABILITY = 0.5
EXTRA_RISK = 0.1
HARVEST_RATE_SD = 0.1
ASSESSMENT_TRIALS = 10_000
# Those of samSim's Fraser example.
MIXED_RUN_SIZE_SIGMA = 0.38
MIXED_HARVEST_RATE_SD = 0.07
MIXED_TRIALS = 20_000
FORECAST_DRAWS = 2_000
# Between neighbouring stocks' forecast errors. Those of five regions ran from 0 to 0.7.
FORECAST_CORRELATION = 0.4
REPORT_SUFFIXES = (".html", ".htm", ".docx", ".zip")
# The correlations between two stocks of one region, which were chosen by hindcast.
TIES = {"outlook": 0.5, "drift": 0.5, "noise": 0.3}
# A draw's outlook is taken at the mean spawners of so many of the last fitted broods.
OUTLOOK_BROODS = 8


class _Unsaid(str):
    """A default that can be told from the same word, given on purpose."""


CURVE: str = _Unsaid("median")
