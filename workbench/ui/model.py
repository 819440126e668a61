"""A page's model: its parameters are the page's widgets, its URL, and the settings of its report."""

import math
from abc import abstractmethod
from collections import deque
from collections.abc import Callable, Hashable, Iterator, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple, Self

import param

from workbench.common.arguments import check_option
from workbench.common.settings import Choice, Real, Settings, Whole
from workbench.files.uploads import Upload
from workbench.lessons.library import lessons_of
from workbench.lessons.reading import MOST_STEPS, Focus, Step
from workbench.ui.parts.focus import focused
from workbench.ui.scene import Scene

LONGEST_TEXT = 2000
LESSON_NAMES = ("lesson", "step")
Limits = tuple[float, float] | Sequence[str]
"""The least and the greatest value of a number, or the options of a menu."""


class View(NamedTuple):
    """One tab: the method of the model that yields its scenes, and the settings that have no bearing on them."""

    title: str
    scenes: Callable[[Any], Iterator[Scene]]
    ignores: tuple[str, ...] = ()
    slider: str | None = None
    """The main one, which a report has too, and which stays in sight on a phone."""


def all_but(*settings: str) -> Callable[..., tuple[str, ...]]:
    """For views that use few of `settings`: a function from those that one uses to those that it ignores."""
    return lambda *used: tuple(name for name in settings if name not in used)


def slider(label: str, default: float, stops: Sequence[float], doc: str, folded: bool = False) -> Any:
    """A number. The slider rests at `stops`; a link or a program may set anything between the ends."""
    kind: Any = Whole if isinstance(default, int) else Real
    metadata = {"stops": list(stops), "folded": folded}
    return kind(default=default, bounds=(stops[0], stops[-1]), label=label, doc=doc, metadata=metadata)


def menu(label: str, default: str, titles: Mapping[str, str], doc: str, folded: bool = False) -> Any:
    metadata = {"titles": dict(titles), "folded": folded}
    return Choice(default=default, objects=list(titles), label=label, doc=doc, metadata=metadata)


def checklist(label: str, default: list[str], titles: Mapping[str, str], doc: str) -> Any:
    return param.List(default=default, item_type=str, label=label, doc=doc, metadata={"titles": dict(titles)})


def typed(label: str, default: str, doc: str, folded: bool = False) -> Any:
    return param.String(default=default, label=label, doc=doc, metadata={"folded": folded})


def switch(label: str, titles: tuple[str, str], doc: str, folded: bool = False) -> Any:
    """A menu of 'no' and 'yes', with a title for each."""
    return menu(label, "no", dict(zip(("no", "yes"), titles, strict=True)), doc, folded)


def seed_setting(folded: bool = False) -> Any:
    doc = "The same seed repeats every random choice."
    return Whole(default=1, bounds=(0, 2**53 - 1), label="Seed", doc=doc, metadata={"folded": folded})


def powers_of_two(least: int, greatest: int) -> list[int]:
    return [2**k for k in range(least, greatest + 1)]


def _raise(name: str, error: Exception) -> None:
    raise error


class _UpdatedTogether(param.parameterized.Parameters):
    """A model's `param`. Param would set the values one by one, each within the limits that the old ones leave."""

    def _update(self, values: Any = param.parameterized.Undefined, /, **named: Any) -> dict[str, Any]:
        model: Any = self.self
        values = named if values is param.parameterized.Undefined else dict(values) | named
        before = model.settings()
        for name in values:
            check_option(name, "a setting", before)
        model.change(**values)
        return before


class _Namespace:
    def __set_name__(self, owner: type, name: str) -> None:
        # Under IPython, Param reads a class's parameters before the class has its name.
        self._owner: Any = owner

    def __get__(self, model: "PageModel | None", kind: Any) -> param.parameterized.Parameters:
        inherited: Any = super(self._owner, kind)
        return inherited.param if model is None else _UpdatedTogether(kind, model)


class PageModel(Settings, param.ParameterizedABC):
    """A page declares its `route`, `title`, settings and `views`, and implements `code`.

    What a setting allows may depend only on those that are declared before it, as `narrowed` says.
    """

    route: ClassVar[str]
    title: ClassVar[str]
    views: ClassVar[dict[str, View]]
    opening_view: ClassVar[str | None] = None
    """For a visit with no settings at all, if that is not to begin on the first tab."""
    upload: Upload | None = None
    """The visitor's file, on a page that takes one."""
    waits = False
    """Whether the open step's picture waits for an answer. It does not if the step was opened with other settings."""

    lesson = param.String(doc="The lesson that is open, if any.", metadata={})
    step = Whole(default=1, bounds=(1, MOST_STEPS), doc="The step of that lesson.", metadata={})
    view = param.String(doc="The tab that is open.", metadata={})
    param: Any = _Namespace()

    def __init__(self, **settings: Any) -> None:
        self._changing = False
        super().__init__(**{name: value for name, value in settings.items() if name not in self.setting_names()})
        self._change(({} if settings.get("lesson") else {"view": next(iter(self.views))}) | settings)

    @classmethod
    def declared(cls, name: str) -> Any:
        return cls.param.objects(False)[name]

    @classmethod
    def linked_names(cls) -> list[str]:
        """The settings that a link carries. An uploaded file is not one."""
        return [name for name in cls.setting_names() if cls.declared(name).metadata is not None]

    def narrowed(self, name: str) -> Limits | None:
        """What the earlier settings leave for the setting `name`, if they limit it."""
        return None

    def allowed(self, name: str) -> Any:
        """(least, greatest) for a number, the options of a menu, or None for text."""
        declared = self.declared(name)
        if name == "view":
            return list(self.views)
        if name == "lesson":
            return ["", *lessons_of(self.route)]
        if name == "step":
            return 1, len(lessons_of(self.route)[self.lesson].steps) if self.lesson else 1
        if isinstance(declared, param.Number) and declared.bounds:
            ends: Any = declared.bounds, self.narrowed(name) or declared.bounds
            return max(least for least, _ in ends), min(greatest for _, greatest in ends)
        titles = (declared.metadata or {}).get("titles")
        return titles and list(self.narrowed(name) or titles)

    def stops(self, name: str) -> list[Any]:
        """Where the slider of `name` rests now."""
        least, greatest = self.allowed(name)
        inside = {stop for stop in self.declared(name).metadata["stops"] if least <= stop <= greatest}
        return sorted(inside | {least, greatest, getattr(self, name)})

    @classmethod
    def is_menu(cls, name: str) -> bool:
        """Whether it takes one of a few options."""
        return isinstance(cls.declared(name), Choice)

    def choices(self, name: str) -> list[Any]:
        """What its menu offers now, or where its slider rests."""
        return list(self.allowed(name)) if self.is_menu(name) else self.stops(name)

    def is_relevant(self, name: str) -> bool:
        """Whether the setting has any bearing on what is shown now."""
        return name not in (*LESSON_NAMES, *self.views[self.view].ignores)

    @classmethod
    def control_names(cls) -> list[str]:
        return [name for name in cls.linked_names() if name not in ("view", *LESSON_NAMES)]

    def is_folded(self, name: str) -> bool:
        """Whether its control is among the further settings."""
        return bool(self.declared(name).metadata.get("folded"))

    def slider_names(self) -> list[str]:
        """The sliders that can be moved now."""
        names = [name for name in self.control_names() if "stops" in self.declared(name).metadata]
        return [name for name in names if self.is_relevant(name) and len(self.stops(name)) > 1]

    @property
    def main_slider(self) -> str | None:
        step, names = self.current_step, self.slider_names()
        of_step = (step.question and step.question.setting, step.slider, *(step.controls or ())) if step else ()
        return next((n for n in (*of_step, self.views[self.view].slider, "n", *names) if n in names), None)

    @property
    def lesson_step(self) -> Step | None:
        return lessons_of(self.route)[self.lesson].steps[self.step - 1] if self.lesson else None

    @property
    def current_step(self) -> Step | None:
        """That of the open lesson, unless the reader has turned to another tab."""
        step = self.lesson_step
        return step if step and step.settings.get("view", next(iter(self.views))) == self.view else None

    @property
    def focus(self) -> Focus:
        return step.focus if (step := self.current_step) else Focus()

    def _step_values(self, lesson: Any, step: Any) -> dict[str, Any]:
        """All settings as that step has them, or none if there is no such step. The seed is kept unless it sets one."""
        found = lessons_of(self.route).get(lesson) if isinstance(lesson, str) else None
        if not found:
            return {}
        exists = isinstance(step, int) and 1 <= step <= len(found.steps)
        fresh = type(self)(seed=self.settings()["seed"])
        fresh.apply_text(found.steps[step - 1 if exists else 0].settings)
        return {name: getattr(fresh, name) for name in self.linked_names() if name not in LESSON_NAMES}

    def go_to(self, lesson: str, step: int) -> None:
        """Open a step of a lesson with its settings, or put them back if it is open already."""
        self.change(**self._step_values(lesson, step), lesson=lesson, step=step)

    @property
    def is_as_the_step_has_it(self) -> bool:
        return all(getattr(self, name) == value for name, value in self._step_values(self.lesson, self.step).items())

    def reset(self) -> None:
        """Put the settings back as the open step has them, or else as the open tab begins."""
        fresh = type(self)(view=self.view)
        if self.lesson:
            fresh.change(lesson=self.lesson, step=self.step)
        self.change(**{name: getattr(fresh, name) for name in self.linked_names()})

    def _admit(self, name: str, value: Any) -> None:
        allowed = self.allowed(name)
        if isinstance(allowed, tuple):
            self.declared(name)._validate(value)
            if not allowed[0] <= value <= allowed[1]:
                raise ValueError(f"{name} must be from {allowed[0]:,} to {allowed[1]:,} with these settings")
        elif allowed:
            for item in value if isinstance(self.declared(name), param.List) else [value]:
                check_option(item, name, allowed)
        elif isinstance(value, str) and len(value) > LONGEST_TEXT:
            raise ValueError(f"{name} may have at most {LONGEST_TEXT:,} characters")

    def _nearest(self, name: str) -> Any:
        value, allowed = getattr(self, name), self.allowed(name)
        if isinstance(allowed, tuple):
            return min(max(value, allowed[0]), allowed[1])
        if isinstance(value, list):
            return [item for item in dict.fromkeys(value) if item in allowed]
        return value if not allowed or value in allowed else allowed[0]

    def _change(self, values: Mapping[str, Any], refuse: Callable[[str, Exception], None] = _raise) -> None:
        lesson = values.get("lesson", self.lesson)
        step = values.get("step", self.step if lesson == self.lesson else 1)
        # A new step brings its settings along. Those that are given beside it win.
        opens_step = (lesson, step) != (self.lesson, self.step) and not set(self.control_names()) <= set(values)
        # A step that the open lesson lacks is refused below, and must change nothing.
        opens_step &= lesson != self.lesson or step in range(1, self.allowed("step")[1] + 1)
        implied = self._step_values(lesson, step) if opens_step else {}
        implied |= {"step": 1} if implied else {}
        is_news = any(getattr(self, name, None) != value for name, value in values.items())
        self._changing = True
        try:
            with param.parameterized.batch_call_watchers(self):
                for name in self.setting_names():
                    if name in implied:
                        setattr(self, name, implied[name])
                    if name in values:
                        try:
                            self._admit(name, values[name])
                            setattr(self, name, values[name])
                        except (ValueError, TypeError) as error:
                            refuse(name, error)
                    if (nearest := self._nearest(name)) != getattr(self, name):
                        setattr(self, name, nearest)
                if is_news:
                    opened = self.lesson_step if implied and set(values) <= {*LESSON_NAMES, "seed"} else None
                    self.waits = bool(opened and opened.waits)
        finally:
            self._changing = False

    def change(self, **values: Any) -> None:
        """Set several settings at once, and bring those that depend on them back into range.

        If any value is refused, nothing changes.
        """
        if len(values) > 1:
            # What one allows depends on the others, so only a trial can tell.
            self.snapshot()._change(values)
        self._change(values)

    def __setattr__(self, name: str, value: Any) -> None:
        if name in self.setting_names() and not self._changing:
            self.change(**{name: value})
        else:
            super().__setattr__(name, value)

    def _parse(self, name: str, text: str) -> Any:
        declared = self.declared(name)
        if isinstance(declared, param.List):
            return [item.strip() for item in text.split(",") if item.strip()]
        if not isinstance(declared, param.Number):
            return text
        kind = int if isinstance(declared, Whole) else float
        try:
            if math.isfinite(value := kind(text)):
                return value
        except (ValueError, OverflowError):
            pass
        raise ValueError(f"{name} must be a {'whole number' if kind is int else 'number'}")

    def apply_text(self, texts: Mapping[str, str]) -> list[str]:
        """Apply each good value of a URL or a command line, and return a message for each bad one."""
        return list(self._apply_text(texts).values())

    def refusals(self, texts: Mapping[str, str]) -> dict[str, str]:
        """The messages that `apply_text` would return, by name. The model stays as it is."""
        return self.snapshot()._apply_text(texts)

    def _apply_text(self, texts: Mapping[str, str]) -> dict[str, str]:
        messages, values = {}, {}

        def refuse(name: str, error: Exception) -> None:
            messages[name] = f"{name[:40]}={texts[name][:40]}: {str(error)[:400]}"

        for name, text in texts.items():
            try:
                if name not in self.linked_names():
                    raise ValueError(f"there is no such setting; this page has {', '.join(self.linked_names())}")
                values[name] = self._parse(name, text)
            except ValueError as error:
                refuse(name, error)
        self._change(values, refuse)
        return messages

    def as_text(self) -> dict[str, str]:
        """The settings as `apply_text` reads them."""
        values = {name: getattr(self, name) for name in self.linked_names() if self.lesson or name not in LESSON_NAMES}
        return {name: ",".join(v) if isinstance(v, list) else str(v) for name, v in values.items()}

    def link_text(self) -> dict[str, str]:
        """What a link holds. That of a waiting step leaves out the settings, and so asks its question again."""
        return {
            name: text for name, text in self.as_text().items() if not self.waits or name in (*LESSON_NAMES, "seed")
        }

    def key(self) -> tuple[Hashable, ...]:
        """Equal for any two models that show the same."""
        return self.route, self.focus, *(text for name, text in self.as_text().items() if self.is_relevant(name))

    def snapshot(self) -> Self:
        """A copy for a worker, which no slider can change under it."""
        return self.replace()

    def scenes(self) -> Iterator[Scene]:
        """The open view, in short steps. Input that cannot be computed with becomes a message."""
        try:
            for scene in self.views[self.view].scenes(self):
                yield focused(scene, self.focus)
        except ValueError as error:
            yield Scene(problem=str(error))

    def scene(self) -> Scene:
        """The open view, finished."""
        return deque(self.scenes(), maxlen=1).pop()

    def shown_code(self) -> str:
        try:
            return self.code()
        except ValueError:
            return "# These settings cannot be computed with."

    @abstractmethod
    def code(self) -> str:
        """Python that repeats the computation with the public interface."""
