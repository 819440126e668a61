"""Keeps each run on disk as it finishes: a file of JSON lines, which only ever grows."""

import json
import math
import os
from collections.abc import Iterable, Iterator
from pathlib import Path

import numpy as np

from workbench.common.output import check_target
from workbench.common.types import Json
from workbench.engine.checkpoints.documents import GREATEST_FILE, field, has_content
from workbench.engine.checkpoints.fingerprint import Fingerprint, fingerprint
from workbench.engine.checkpoints.identity import agree
from workbench.engine.runner import Runner
from workbench.errors import LimitError
from workbench.problems.named.model import Model
from workbench.studies.analysis.running import Outcome, Running
from workbench.studies.analysis.runs import design_variables

_FORMAT, _VERSION = "qmc-workbench runs", 1
_RUNS_THAT_SHOW_THE_INPUTS = 32
# Another processor, or another batch, may round a model's values differently.
_ROUNDING = 1e-7


def _inputs_identity(model: Model, seed: int) -> Json:
    inputs = model.named_inputs
    return {
        "names": list(inputs.names),
        "constants": {name: str(value) for name, value in inputs.constants.items()},
        "categories": [list(map(str, each.categories)) for each in inputs.varying],
        "values": design_variables(inputs, seed, np.arange(1, _RUNS_THAT_SHOW_THE_INPUTS + 1)).ravel().tolist(),
    }


def _agree(a: Outcome, b: Outcome) -> bool:
    return a.outputs.keys() == b.outputs.keys() and all(
        np.isclose(value, b.outputs[name], rtol=_ROUNDING, atol=0, equal_nan=True) for name, value in a.outputs.items()
    )


class RunLog:
    """The first line says whose runs these are. Each other line is a run, or a fingerprint of the model's code."""

    def __init__(self, path: str | Path) -> None:
        check_target(path)
        self._path, self._head = Path(path), Json()
        self.outcomes: dict[int, Outcome] = {}
        self._fingerprints: list[Fingerprint] = []
        self._before_an_edit: set[int] = set()
        self.notes: tuple[str, ...] = ()
        self.remarks: tuple[str, ...] = ()
        if has_content(path):
            try:
                self._read()
            except (ValueError, TypeError, RecursionError) as error:
                raise ValueError(
                    f"{path} cannot be read as a checkpoint of runs, and is left as it is: {error}"
                ) from None

    @property
    def seed(self) -> int | None:
        return self._head.get("seed")

    def _records(self) -> Iterator[Json]:
        if self._path.stat().st_size > GREATEST_FILE:
            raise LimitError(f"it is larger than the limit of {GREATEST_FILE >> 20:,} MiB")
        first, *lines = self._path.read_bytes().splitlines()
        yield json.loads(first)
        for line in lines:
            try:
                yield json.loads(line)
            except ValueError:
                # A kill can cut a line short, and that run is made again.
                continue

    def _read(self) -> None:
        self._head = next(records := self._records())
        if field(self._head, "format", str) != _FORMAT:
            raise ValueError(f"its format is {self._head['format'][:40]!r}, not {_FORMAT!r}")
        if field(self._head, "version", int) > _VERSION:
            raise ValueError(f"it has format version {self._head['version']}; upgrade qmc-workbench")
        field(self._head, "seed", int), field(field(self._head, "inputs", dict), "values", list)
        for record in records:
            if "fingerprint" in record:
                self._fingerprints.append(Fingerprint(*field(record, "fingerprint", list)))
                self._before_an_edit |= set(self.outcomes if record.get("edited") else ())
            else:
                outputs = {name: float(value) for name, value in field(record, "outputs", dict).items()}
                self.outcomes[run := field(record, "run", int)] = Outcome(outputs, field(record, "failure", str))
                self._before_an_edit.discard(run)

    def _append(self, records: Iterable[Json]) -> None:
        # A line begins with its own line break, so that one which a kill cut short cannot spoil the next.
        text = "\n".join(json.dumps(record, allow_nan=False) for record in records)
        with open(self._path, "ab") as file:
            file.write((("\n" if file.tell() else "") + text).encode())
            file.flush()
            os.fsync(file.fileno())

    def add(self, batch: dict[int, Outcome]) -> None:
        def stored(outputs: dict[str, float]) -> Json:
            return {name: value if math.isfinite(value) else str(value) for name, value in outputs.items()}

        self._append({"run": k, "outputs": stored(each.outputs), "failure": each.failure} for k, each in batch.items())

    def vouch_for(self, model: Model) -> None:
        """Note that the model, as it is now, gives these runs."""
        self._append([{"fingerprint": fingerprint(model)}])

    def open_for(self, model: Model, seed: int, runner: Runner) -> dict[int, Outcome]:
        """The runs that need not be made again. A file of another seed, other inputs or another model is refused."""
        identity, now = _inputs_identity(model, seed), fingerprint(model)
        if not self._head:
            self._append([{"format": _FORMAT, "version": _VERSION, "seed": seed, "inputs": identity}])
        elif seed != self.seed:
            raise self._refusal(f"its seed is {self.seed}, not {seed}")
        elif not self._has_inputs(identity):
            raise self._refusal("its inputs, constants or correlations are others")
        is_known = now in self._fingerprints[-2:]
        # What a model reads from files cannot be seen, and gives another digest each time.
        is_hidden = now != fingerprint(model) and [now.code] == [each.code for each in self._fingerprints[-1:]]
        is_edited = not is_known and not is_hidden
        if not is_known:
            self._recheck(model, seed, runner, 3 if is_edited else 1)
        # An edit may have cured what failed, and a model that never worked has nothing to keep.
        if is_edited or all(each.is_void for each in self.outcomes.values()):
            self.outcomes = {k: each for k, each in self.outcomes.items() if not each.reason}
        if older := self.outcomes.keys() & (self.outcomes if is_edited else self._before_an_edit):
            self.notes += (
                f"{len(older):,} runs in {self._path} were made before the model's code or data was edited. A few were "
                "repeated and agree, which cannot show a change that affects only some inputs; after such a change, "
                "start a new file",
            )
        elif is_hidden and self.outcomes:
            self.remarks = (
                f"the model may read files, which cannot be checked. One run of {self._path} was repeated and agrees; "
                "if the files have changed, start a new checkpoint",
            )
        self._append([{"fingerprint": now, "edited": is_edited}])
        return self.outcomes

    def _has_inputs(self, identity: Json) -> bool:
        stored = self._head["inputs"]
        if stored | {"values": len(stored["values"])} != identity | {"values": len(identity["values"])}:
            return False
        return agree(stored["values"], identity["values"])

    def _recheck(self, model: Model, seed: int, runner: Runner, count: int) -> None:
        """Make up to `count` stored runs again: those with the greatest, the least and the middle first output."""
        whole = {k: each for k, each in self.outcomes.items() if not each.reason}
        ranked = sorted(whole, key=lambda k: next(iter(whole[k].outputs.values())))
        chosen = list(dict.fromkeys(ranked[k] for k in (-1, 0, len(ranked) // 2)[:count] if ranked))

        def again(number: int) -> Outcome:
            others = dict.fromkeys(range(1, number), whole[number])
            return next(Running(model, number, seed, others).batches(runner))[number]

        for number in chosen:
            if _agree(whole[number], fresh := again(number)):
                continue
            if _agree(fresh, again(number)):
                found = fresh.failure or fresh.outputs
                raise self._refusal(f"run {number} gave {whole[number].outputs} then, and gives {found} now")
            self.notes += (
                f"the model gives different values each time, so it cannot be checked against {self._path}; those runs "
                "are used, and if the model has changed since, start a new checkpoint",
            )
            return

    def _refusal(self, reason: str) -> ValueError:
        return ValueError(
            f"the checkpoint {self._path} belongs to another analysis: {reason}. It is left as it is; give another file"
        )
