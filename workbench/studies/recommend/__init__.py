"""A ranking of methods by the spread of their runs at equal cost."""

from workbench.common.moved import old_names

__getattr__ = old_names(__name__)
