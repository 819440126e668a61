"""Keeps the module paths of earlier releases, which programs import and pickles name."""

import importlib
import sys
from collections.abc import Callable
from functools import partial
from types import ModuleType

# By package and new folder: the modules that moved there, as "old" or as "old=new,new" if renamed or divided.
_MOVES = {
    "studies": {
        "shared": "result methods=arguments finishing=work checkpoints=rechecking",
        "integral": "sampling=sampling,tolerance readings integrate=call integration=work checkpoints=checkpoint",
        "convergence": "series store study=result convergence=call,work checkpoints=checkpoint",
        "sensitivity": "indices=result sensitivity=call,work",
        "recommend": "ranking=result recommend=call,work",
        "multilevel": "level_work=work level_result=result level_survey=survey multilevel=call",
        "samplers": "chain_run=work,result samplers=call",
    },
    "problems": {
        "functions": "calling row_loops",
        "domains": "measures domains=base",
        "formulas": "parsing operations limits formulas=function",
        "processes": "paths feynman_kac asian_option markov_chain states corrections",
        "examples": "catalogue classics genz papers rows splitting densities chain_examples=chains "
        "sampler_examples=targets",
    },
    "estimators.adaptive": {"": "look=pilot_sample"},
    "engine": {
        "": "tally=sums",
        "remote": "executors parcels",
        "checkpoints": "identity checkpoints=documents",
        "chains": "walks",
    },
    "ui": {
        "parts": "controls downloads lesson_panel=guide stage widgets prose focus teaching",
        "course": "home=outline",
        "server": "shell session sockets workers cache warm_up compatibility private_names",
    },
}


def _new_paths() -> dict[str, list[str]]:
    paths: dict[str, list[str]] = {}
    for package, folders in _MOVES.items():
        for folder, moves in folders.items():
            for old, _, new in (move.partition("=") for move in moves.split()):
                homes = [f"workbench.{package}.{folder}.{each}".replace("..", ".") for each in (new or old).split(",")]
                paths.setdefault(f"workbench.{package}.{old}", []).extend(homes)
    return paths


_NEW_PATHS = _new_paths()


def _find(old_path: str, name: str) -> object:
    if (child := f"{old_path}.{name}") in _NEW_PATHS:
        return importlib.import_module(child)
    # Tools ask every module for names such as __file__, which must not load anything.
    for path in () if name.startswith("__") else _NEW_PATHS.get(old_path, ()):
        if name in (names := vars(importlib.import_module(path))):
            return names[name]
    raise AttributeError(f"module {old_path!r} has no attribute {name!r}")


def old_names(package: str) -> Callable[[str], object]:
    """The `__getattr__` of a package. It also makes the modules that have left that package importable from it."""
    folders = _MOVES.get(package.removeprefix("workbench."), {})
    for path in _NEW_PATHS:
        parent, _, name = path.rpartition(".")
        if parent == package and name not in folders:
            vars(sys.modules.setdefault(path, ModuleType(path)))["__getattr__"] = partial(_find, path)
    return partial(_find, package)
