"""What the commands on a model's file share."""

import contextlib
import re
import warnings
from collections.abc import Iterator
from typing import TYPE_CHECKING

from workbench.errors import WorkbenchWarning
from workbench.problems.named.model import Model

if TYPE_CHECKING:
    import pandas as pd

_FLAGS = {
    r"\b(after|seed|budget)=": r"--\1 ",
    r"\boutputs=": "--output ",
    r"\b(another) path\b": r"\1 file with -o",
    r"^path must\b": "the file's name must",
    r"\bin to_frame\(\)": "with --json",
    r"\bwb\.(design|analyze)\b": r"`qmc-workbench \1`",
}


def as_flags(message: str) -> str:
    """The library's advice, in the words of the command line."""
    for pattern, flag in _FLAGS.items():
        message = re.sub(pattern, flag, message)
    return re.sub(r"(--\w+) (?=[ ,;]|$)", r"\1", message)


@contextlib.contextmanager
def gathering_notes() -> Iterator[list[str]]:
    """The list holds the block's warnings once it has ended. Its errors speak of flags."""
    notes: list[str] = []
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always", WorkbenchWarning)
        try:
            yield notes
        except ValueError as error:
            raise ValueError(as_flags(str(error))) from None
    notes += dict.fromkeys(as_flags(str(each.message)) for each in caught if each.category is WorkbenchWarning)


def labelled_rows(runs: "pd.DataFrame", model: Model) -> list[tuple[object, ...]]:
    """The header, with units, and then the runs."""
    return [tuple(map(model.named_inputs.label, runs.columns)), *runs.itertuples(index=False, name=None)]
