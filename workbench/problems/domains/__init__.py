"""Maps from the unit cube to a box, to a region between limits, or to the variables of a distribution."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
