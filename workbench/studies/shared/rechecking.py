"""What the checkpoints of integrals and of studies share: the check that the function is still the same."""

import contextlib
from collections.abc import Iterator
from pathlib import Path

from workbench.common.types import Json
from workbench.engine.checkpoints.identity import IntegrandIdentity
from workbench.engine.checkpoints.recheck import LIGHT, THOROUGH, Recheck, recheck
from workbench.engine.jobs import Job
from workbench.engine.runner import Runner
from workbench.errors import warn
from workbench.problems.base import Problem


@contextlib.contextmanager
def refusing_another(path: str | Path, kind: str, parts: str) -> Iterator[None]:
    try:
        yield
    except (KeyError, TypeError, ValueError, OverflowError):
        raise ValueError(
            f"{path} is not a checkpoint of this {kind}: its {parts} differ, or it is damaged. "
            "Repeat the first call, or give another file"
        ) from None


def compared(stored: Json, integrand: IntegrandIdentity) -> tuple[bool, bool]:
    """Whether the function is known to be the stored one, and whether its code is known to have changed."""
    before = stored.get("fingerprint")
    code = before.get("code") if isinstance(before, dict) else None
    return before == integrand.fingerprint._asdict(), isinstance(code, str) and code != integrand.fingerprint.code


def rechecked(
    jobs: list[Job], stored: Json, integrand: IntegrandIdentity, problem: Problem, runner: Runner
) -> tuple[Recheck, bool]:
    """Repeat a little of the stored work, or more if the function may have changed. The flag says that its code has."""
    is_same, is_edited = compared(stored, integrand)
    return recheck(jobs, LIGHT if is_same else THOROUGH, runner, problem.block, integrand.is_noisy), is_edited


def refusal(path: str | Path, kind: str, found: Recheck) -> ValueError:
    return ValueError(
        f"{path} is not a checkpoint of this {kind}: {found.repeated:,} of its {found.stored:,} evaluations were "
        "repeated and gave other values, so the function has changed. Restore the function, or give another file"
    )


def report_edit(path: str | Path, found: Recheck) -> str:
    """What was found for an edited function. It is a warning too, unless all of the work was repeated."""
    agree = "agree within its noise" if found.is_noisy else "agree, the extreme ones included"
    text = (
        f"The function's code or constants have changed since {path} was written: {found.repeated:,} of its "
        f"{found.stored:,} evaluations were repeated, and {agree}."
    )
    if found.repeated < found.stored or (found.is_noisy and found.stored):
        warn(
            f"{text} The rest is kept. An edit that changes values only in a region smaller than about "
            f"1/{max(found.repeated // 3, 1):,} of the domain may go unseen; after such an edit, give another file"
        )
    return text
