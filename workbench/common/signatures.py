"""Shows an editor the settings that a constructor takes as `**settings`.

Editors read `signatures.pyi`, which `make signatures` writes from the declared parameters. A public class names its
entry there as the decorator of its `__init__`, or as its first base if it has no `__init__`. Neither has any effect at
run time.
"""

from collections.abc import Callable


class _NoEffect:
    def __call__(self, init: Callable[..., None]) -> Callable[..., None]:
        return init

    def __mro_entries__(self, bases: tuple[object, ...]) -> tuple[()]:
        return ()


def __getattr__(name: str) -> _NoEffect:
    if not name[0].isupper():
        raise AttributeError(name)
    return _NoEffect()
