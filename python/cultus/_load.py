"""`load`: opens saved work of any kind."""

from typing import Any

from cultus._base.archive import reading
from cultus._base.files import PathLike
from cultus._base.process import refuse_if_forked
from cultus._run.result import Result
from cultus._run.storage import from_archive


def load(path: PathLike) -> Any:
    """Opens a `Result`, `Fit`, `SavedAssessment` or kokanee result, saved by any version so far."""
    refuse_if_forked()
    with reading(path, ["result", "fit", "assessment", "kokanee", "kokanee fit"]) as archive:
        if archive.kind == "result":
            record, summary, reruns = from_archive(archive)
            return Result(record, summary=summary, reruns=reruns)
        if archive.kind == "fit":
            from cultus._fit import storage
            from cultus._fit.result import Fit

            return Fit(storage.from_archive(archive), storage.saved_notices(archive))
        if archive.kind == "assessment":
            from cultus._stocks.saved_assessment import SavedAssessment, Snapshot

            return SavedAssessment(Snapshot.from_archive(archive))
        from cultus.kokanee import _fit, _projection

        return (_projection if archive.kind == "kokanee" else _fit).from_archive(archive)
