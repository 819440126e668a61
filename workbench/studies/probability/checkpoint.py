"""Going on with a probability from its file, which holds the margins that have been evaluated."""

from pathlib import Path

import numpy as np

from workbench.common.arrays import Floats
from workbench.common.stored_arrays import array_as_json, array_from_json
from workbench.common.types import Json
from workbench.engine.checkpoints.documents import field, has_content, reading_document, write_document
from workbench.engine.checkpoints.fingerprint import fingerprint
from workbench.engine.checkpoints.identity import same_settings, settings_identity
from workbench.errors import warn
from workbench.studies.probability.work import Estimation, Record
from workbench.studies.shared.rechecking import refusing_another

PROBABILITY_FORMAT_VERSION = 1
_LISTS = ("marks", "margins", "specimens")
# So many stored points are evaluated again if the function's code and data are as they were, and if they are not.
_REPEATED, _REPEATED_IF_EDITED = 2, 16


def _as_json(record: Record) -> Json:
    lists = {name: array_as_json(np.array(getattr(record, name), float)) for name in _LISTS}
    return lists | {"evaluations": record.evaluations, "output_name": record.output}


def _record_from(stored: Json) -> Record:
    record = Record()
    record.marks, record.margins, record.specimens = (array_from_json(stored[name]).tolist() for name in _LISTS)
    record.evaluations, record.output = field(stored, "evaluations", int), field(stored, "output_name", str)
    if len(record.margins) < len(record.marks) or np.isnan(record.margins).any():
        raise ValueError
    return record


class ProbabilityCheckpoint:
    """Only the budget may change between calls, since all else decides which points are asked for."""

    def __init__(self, path: str | Path) -> None:
        self.path, self._stored, self.seed = path, None, None
        if has_content(path):
            with reading_document(path, "probability", PROBABILITY_FORMAT_VERSION) as self._stored:
                self.seed = field(self._stored, "seed", int)

    def attach(self, work: Estimation) -> None:
        """Give `work` what the file holds, and have it save there. A file of another question is refused, and kept."""
        margin, tolerance = work.problem, work.tolerance
        question = [
            margin.side,
            margin.threshold,
            str(margin.output),
            tolerance.absolute,
            tolerance.relative,
            work.confidence,
        ]
        head = {"seed": work.seed, "question": question, "settings": settings_identity(margin.problem)}
        head["fingerprint"] = fingerprint(margin.problem)._asdict()
        if (stored := self._stored) and stored.get("evaluations") != 0:
            with refusing_another(self.path, "probability", "inputs, threshold, tolerance, confidence or seed"):
                is_same = (stored["seed"], stored["question"]) == (work.seed, question)
                if not (is_same and same_settings(stored["settings"], head["settings"])):  # type: ignore[arg-type]
                    raise ValueError
                work.record = _record_from(stored)
                specimens = np.reshape(work.record.specimens, (-1, margin.problem.dimension + 1))
            self._verify(work, specimens, is_edited=stored.get("fingerprint") != head["fingerprint"])
        work.save = lambda: write_document(
            self.path, "probability", PROBABILITY_FORMAT_VERSION, head | _as_json(work.record)
        )

    def _verify(self, work: Estimation, specimens: Floats, is_edited: bool) -> None:
        margin, specimens = work.problem, specimens[-(_REPEATED_IF_EDITED if is_edited else _REPEATED) :]
        z, stored = specimens[:, :-1], specimens[:, -1]

        def repeated() -> Floats:
            found = margin.evaluate(z, margin.variables(z))
            work.record.evaluations += found.evaluations
            return found.margins

        def agree(some: Floats, others: Floats) -> bool:
            return np.allclose(some, others, rtol=1e-9, atol=1e-9 * abs(margin.threshold))

        if not len(z):
            return
        fresh = repeated()
        # A noisy function differs from itself too, so only its code can show that it is the same.
        if not agree(fresh, stored) and (is_edited or agree(fresh, repeated())):
            raise ValueError(
                f"{self.path} is not a checkpoint of this probability: {len(z)} of its points were evaluated again and "
                "gave other values, so the function has changed. Restore the function, or give another file"
            )
        if is_edited:
            work.provenance.append(
                f"the function's code or data have changed since {self.path} was written. {len(z)} of its points were "
                "evaluated again and agree, so all are kept; if the edit changes values elsewhere, give another file"
            )
            warn(work.provenance[-1])
