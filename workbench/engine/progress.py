"""A progress bar for terminals and notebooks."""

import sys
import time
from collections.abc import Callable, Generator, Iterator
from typing import Any, Self

_PATIENCE_SECONDS = 2.0


class Progress:
    """`show=None` draws the bar once work has taken two seconds, if someone is there to see it."""

    def __init__(self, label: str, show: bool | None) -> None:
        in_notebook = type(sys.stdout).__module__.startswith("ipykernel")
        # A notebook paints standard error red.
        self._stream = sys.stdout if in_notebook else sys.stderr
        watched = in_notebook or (sys.stderr is not None and sys.stderr.isatty())
        wait = 0.0 if show else _PATIENCE_SECONDS if show is None and watched else float("inf")
        self._label, self._due = label, time.monotonic() + wait
        self._bar: Any = None

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        if self._bar is not None:
            self._bar.close()

    def follow(self, fractions: Iterator[float], detail: Callable[[], str] = str) -> None:
        """Run some work to its end. If Ctrl-C comes between two steps, the work can still tidy up."""
        try:
            with self:
                for fraction in fractions:
                    self.update(fraction, detail())
        finally:
            if isinstance(fractions, Generator):
                fractions.close()

    def update(self, fraction: float, detail: str = "") -> None:
        if self._bar is None and time.monotonic() >= self._due:
            from tqdm import tqdm

            layout = "{desc}: {percentage:3.0f}%|{bar}| {elapsed}{postfix}"
            self._bar = tqdm(total=1.0, desc=self._label, bar_format=layout, miniters=0, file=self._stream)
        if self._bar is not None:
            self._bar.set_postfix_str(detail, refresh=False)
            self._bar.n = min(fraction, 1.0)
            self._bar.update(0)
