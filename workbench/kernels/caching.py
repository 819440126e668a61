"""Keys Numba's cache on the content of every file that a kernel is made from.

Numba watches only a kernel's own file, so it would miss a change to a helper or a constant in another one. It names
its cache files after the function, so a digest of all those files is put in the function's name. Numba still chooses
the folder, and nothing changes for other functions.
"""

import contextlib
import functools
import hashlib
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numba

from workbench.common.dependencies import unsupported


def _read_sources() -> dict[str, bytes]:
    return {file.stem: file.read_bytes() for file in Path(__file__).parent.glob("[!.]*.py")}


_SOURCES_AT_IMPORT = _read_sources()


@functools.cache
def _words_in_imports(source: bytes) -> set[str]:
    """These include the name of every module that `source` imports. On Python 3.11, `ast` is not thread-safe."""
    imports = re.findall(r"^[ \t]*(?:from|import) (?:\([^)]*\)|\\\r?\n|.)*", source.decode(), re.MULTILINE)
    return set(re.findall(r"\w+", " ".join(imports)))


def _files_used(module: str) -> list[str]:
    """`module`, and the modules of this package that it imports, directly or through others."""
    used = [module, "__init__"]
    for name in used:
        used += (_words_in_imports(_SOURCES_AT_IMPORT[name]) & _SOURCES_AT_IMPORT.keys()).difference(used)
    return sorted(used)


@functools.cache
def _digest(module: str) -> str:
    content = numba.__version__, [(name, _SOURCES_AT_IMPORT[name]) for name in _files_used(module)]
    return hashlib.sha256(repr(content).encode()).hexdigest()[:16]


def _is_cacheable(module: str) -> bool:
    """After an upgrade under a running process, its code may be of either version, and so has no digest."""
    if module not in _SOURCES_AT_IMPORT:
        return False
    sources = _read_sources()
    return all(sources.get(name) == _SOURCES_AT_IMPORT[name] for name in _files_used(module))


def _remove_stale_files(folder: Path) -> None:
    """Files of other versions of Python are left to them, since two environments can share one checkout."""
    if _read_sources() != _SOURCES_AT_IMPORT:
        return
    for file in folder.glob(f"*.py{sys.version_info.major}{sys.version_info.minor}*.nb[ic]*"):
        module = file.name.partition(".")[0]
        if module not in _SOURCES_AT_IMPORT or _digest(module) not in file.name:
            with contextlib.suppress(OSError):
                file.unlink()


def load_or_compile(function: Callable[..., Any], signature: tuple[object, ...], options: dict[str, Any]) -> Any:
    """Numba's dispatcher for `function`, with this one signature."""
    module, dispatcher = function.__module__.removeprefix(f"{__package__}."), None
    if _is_cacheable(module):
        function.__qualname__ = f"{function.__name__}_{_digest(module)}"
        # Numba raises if neither the package's folder nor the user's cache folder can be written.
        with contextlib.suppress(RuntimeError):
            dispatcher = numba.njit(cache=True, **options)(function)
    if dispatcher is None:
        dispatcher = numba.njit(**options)(function)
    for name in ("compile", "disable_compile", "stats"):
        if not hasattr(dispatcher, name):
            raise unsupported("numba", f"Dispatcher.{name}")
    try:
        dispatcher.compile(signature)
    except OSError:
        # A full disk costs only the cache.
        if not dispatcher.signatures:
            raise
    dispatcher.disable_compile()
    if folder := dispatcher.stats.cache_path:
        if not dispatcher.stats.cache_hits:
            _remove_stale_files(Path(folder))
        elif not any(Path(folder).glob(f"*{function.__qualname__}*")):
            raise unsupported("numba", "cache files that are named after a function's __qualname__")
    return dispatcher
