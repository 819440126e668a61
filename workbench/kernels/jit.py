"""How kernels are compiled: one signature each, without the GIL, cached on disk.

Numba's `parallel=True` aborts the process when two threads call it under the workqueue layer, so
kernels are serial and `pool` splits the work.
"""

import functools
import importlib
import pkgutil
import sys
import time
from collections.abc import Callable
from typing import Any

import numba
from numba import types
from numba.core import event

from workbench.kernels.caching import load_or_compile
from workbench.kernels.compilation import Compilation

# Inlining is left to LLVM, since Numba's own doubles the time to compile.
inline = numba.njit(forceinline=True, error_model="numpy", no_cfunc_wrapper=True)
helper = numba.njit(error_model="numpy", no_cfunc_wrapper=True)

# About half of what it takes Numba to start and to load a first kernel.
_STAND_IN_SECONDS = 0.2
_KERNELS: list["Kernel"] = []
_SCALARS = {"f8": types.float64, "i8": types.int64, "u8": types.uint64, "i4": types.int32, "b1": types.bool_}


def _parse(argument: str) -> Any:
    """'f8' is a scalar, 'f8[2]' a C-ordered input with two axes, 'f8[2]~' one in any order, and 'f8[2]!' an output."""
    scalar, _, axes = argument.partition("[")
    if not axes:
        return _SCALARS[scalar]
    order = "A" if axes.endswith("~") else "C"
    return types.Array(_SCALARS[scalar], int(axes[0]), order, readonly=not axes.endswith("!"))


class _Announce(event.Listener):
    """Explains the pause, once, when a kernel is not in the cache."""

    said = False

    def on_start(self, _: object) -> None:
        if not _Announce.said:
            _Announce.said = True
            print("qmc-workbench: compiling kernels; this happens once for an installation.", file=sys.stderr)

    def on_end(self, _: object) -> None:
        pass


class Kernel:
    """A function that is compiled, or loaded from the cache, when it is first called.

    A `stand_in` gives the same bits in NumPy. It takes the calls until they have cost so much that the kernel is
    worth waiting for, or until it returns NotImplemented.
    """

    def __init__(
        self, function: Callable[..., Any], signature: str, stand_in: Callable[..., Any] | None, options: dict[str, Any]
    ) -> None:
        functools.update_wrapper(self, function)
        self._function, self._signature = function, signature
        self._options = {"nogil": True, "no_cfunc_wrapper": True, "error_model": "numpy"} | options
        self.stand_in, self._stood_in = stand_in, 0.0
        self._compiled: Any = None
        self._compilation = Compilation(self._compile)
        _KERNELS.append(self)

    def _compile(self) -> Any:
        if numba.config.DISABLE_JIT:
            raise ValueError(
                "NUMBA_DISABLE_JIT is set, and the workbench's kernels cannot run as plain Python; unset it. "
                "To debug a Numba function of your own, pass its .py_func"
            )
        with event.install_listener("numba:compile", _Announce()):
            return load_or_compile(self._function, tuple(map(_parse, self._signature.split())), self._options)

    def compiled(self) -> Any:
        if self._compiled is None:
            if self._compilation.error:
                # The cause, such as a full disk, may have passed.
                self._compilation = Compilation(self._compile)
            self._compiled = self._compilation.result()
        return self._compiled

    def __call__(self, *arguments: Any) -> Any:
        if (
            self._compiled is None
            and self.stand_in
            and (self._stood_in < _STAND_IN_SECONDS or numba.config.DISABLE_JIT)
        ):
            began, answer = time.perf_counter(), self.stand_in(*arguments)
            self._stood_in += time.perf_counter() - began
            if answer is not NotImplemented:
                return answer
        return (self._compiled or self.compiled())(*arguments)

    def __reduce__(self) -> str:
        return self._function.__name__


def kernel(
    signature: str, stand_in: Callable[..., Any] | None = None, **options: Any
) -> Callable[[Callable[..., Any]], Kernel]:
    """Declare a kernel and the types of its arguments."""
    return lambda function: Kernel(function, signature, stand_in, options)


def compile_kernels() -> None:
    """Compile or load every kernel now, so that no later call has to wait.

    Examples
    --------
    >>> compile_kernels()
    """
    package = sys.modules["workbench.kernels"]
    for module in pkgutil.iter_modules(package.__path__):
        importlib.import_module(f"{package.__name__}.{module.name}")
    for each in _KERNELS:
        each.compiled()
