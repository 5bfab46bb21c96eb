"""Amos (2008), against a separate implementation of the same equations and the thesis's cells."""

import pytest

from published import studies


@pytest.mark.parametrize(
    ("marine_survival", "rule", "column", "separate"),
    [
        (0.01, 1, "p_survival", {"A": 0.206, "B": 0.391, "C": 0.525, "D": 0.692}),
        (0.02, 1, "p_recovery", {"B": 0.096, "C": 0.071}),
        (0.06, 1, "p_recovery", {"B": 0.938, "C": 0.928}),
        (0.04, 1, "p_survival", {"A": 0.917, "B": 0.954, "C": 0.969, "D": 0.985}),
        (0.01, 1, "min_rate_share", {"A": 0.46, "D": 0.26}),
        (0.01, 2, "p_survival", {"A": 0.034}),
    ],
)
def test_the_table_of_checks(marine_survival, rule, column, separate):
    ours = dict(studies.hatchery(marine_survival, rule).summary()["strategy", column].rows())
    assert {strategy: ours[strategy] for strategy in separate} == pytest.approx(separate, abs=0.02)


def test_rule_2_recovers_more_often_than_the_thesis_says():
    best = studies.hatchery(0.06, 2).summary()["p_recovery"].max()
    assert best == pytest.approx(0.87, abs=0.02)


def test_the_prescription_tables():
    cells = studies.prescriptions()
    assert len(cells) == 144
    assert cells.count([]) >= 120
    assert all(abs(probability - 0.9) <= 0.05 for cell in cells for probability in cell)
