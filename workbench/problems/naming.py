"""What a problem calls its variables and outputs, for tables, plots and messages."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from typing import Self

from workbench.common.findings import Findings


@dataclass(frozen=True)
class Naming:
    """Empty for a problem without names. The outputs are missing until they have been stated or returned."""

    variables: tuple[str, ...] = ()
    outputs: tuple[str, ...] = ()
    units: Mapping[str, str] = field(default_factory=dict)

    def after(self, findings: Findings) -> Self:
        """With the outputs that calls have shown, which may have been made in another process."""
        return replace(self, outputs=findings.output_names) if self.variables and findings.output_names else self

    @property
    def output_units(self) -> tuple[str, ...]:
        return tuple(self.units.get(name, "") for name in self.outputs)

    @property
    def common_unit(self) -> str:
        """That of all outputs, if they share one."""
        return self.output_units[0] if len(set(self.output_units)) == 1 else ""

    def coordinates(self, columns: Iterable[int]) -> str:
        """Some coordinates, for a message."""
        words = [repr(self.variables[j]) if self.variables else str(j + 1) for j in columns]
        return f"{'input' if self.variables else 'coordinate'}{'s' if len(words) > 1 else ''} {' and '.join(words)}"


def with_unit(name: str, unit: str) -> str:
    return f"{name} [{unit}]" if unit else name
