"""A stopped sweep goes on from where it was."""

import pytest

import cultus
from cultus._run.sweep import Totals
from scenarios import one_stock

JOB = {
    "scenario": one_stock(),
    "rules": [cultus.FixedRate(rate=n / 40) for n in range(20)],
    "trials": 140_000,
}


@pytest.fixture
def added(monkeypatch):
    """The tasks that were added up. The fifth is interrupted."""
    tasks, add = [], Totals.add

    def counting(totals, task, *rest):
        tasks.append(task)
        if len(tasks) == 5:
            raise KeyboardInterrupt
        add(totals, task, *rest)

    monkeypatch.setattr(Totals, "add", counting)
    return tasks


@pytest.fixture
def stopped(added, tmp_path):
    with pytest.raises(KeyboardInterrupt):
        cultus.simulate(**JOB, checkpoint=tmp_path / "sweep")
    return tmp_path / "sweep"


def test_a_resumed_sweep_is_identical_and_repeats_only_the_task_it_lost(stopped, added):
    resumed = cultus.simulate(**JOB, checkpoint=stopped, threads=1)
    assert added[5] == added[4]
    assert sum(task.work for task in added) - added[4].work == 20 * 140_000
    assert resumed == cultus.simulate(**JOB)


@pytest.mark.parametrize(
    "change",
    [
        {"seed": 2},
        {"trials": 140_001},
        {"rules": JOB["rules"][::-1]},
        {"scenario": one_stock(price=9)},
    ],
    ids=["seed", "trials", "rules", "scenario"],
)
def test_the_checkpoint_of_another_job_is_refused_and_kept(stopped, change):
    before = stopped.read_bytes()
    with pytest.raises(cultus.InputError, match="checkpoint of a different job"):
        cultus.simulate(**JOB | change, checkpoint=stopped)
    assert stopped.read_bytes() == before


def test_some_other_file_is_not_written_over(tmp_path):
    (path := tmp_path / "notes.txt").write_text("field notes")
    with pytest.raises(cultus.InputError, match="not a file that Cultus saved"):
        cultus.simulate(**JOB, checkpoint=path)
    assert path.read_text() == "field notes"
