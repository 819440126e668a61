"""Runs every visitor's views off the event loop, a short step at a time."""

import itertools
import logging
import queue
import threading
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from workbench.kernels.pool import thread_count, work_alone
from workbench.plots.figures import template_for
from workbench.ui.model import PageModel
from workbench.ui.scene import Scene
from workbench.ui.server.cache import CACHE

_COMPANY_SECONDS, _STEP_SECONDS, _PATIENCE, _PATIENCE_WITH_A_PICTURE = 2.0, 0.05, 0.2, 0.5
# Until its first picture, a view may take this many times as long as it would alone.
_SLOWDOWN_WITHOUT_A_PICTURE = 2

_log = logging.getLogger("workbench")


def _nothing() -> None:
    """Takes the place of a finished step, so that an idle thread keeps no visitor's page in memory."""


class _Pool:
    """Threads that take the step that is due first."""

    def __init__(self) -> None:
        self._steps: queue.PriorityQueue[tuple[float, int, float, Callable[[], None]]] = queue.PriorityQueue()
        self._tickets, self._lock, self._started = itertools.count(), threading.Lock(), False
        self._last_begun = 0.0

    def submit(self, due: float, seconds_had: float, step: Callable[[], None]) -> None:
        with self._lock:
            if not seconds_had:
                self._last_begun = time.perf_counter()
            if not self._started:
                self._started = True
                for _ in range(max(2, thread_count())):
                    threading.Thread(target=self._serve, name="workbench-page", daemon=True).start()
        self._steps.put((due, next(self._tickets), seconds_had, step))

    def _serve(self) -> None:
        while True:
            try:
                _, _, seconds_had, step = self._steps.get()
                # A long study leaves a core to the event loop for as long as other visitors are moving sliders.
                in_company = time.perf_counter() - self._last_begun < min(seconds_had, _COMPANY_SECONDS)
                work_alone(in_company or self._steps.unfinished_tasks > 1)
                step()
            except Exception:
                _log.exception("a scene could not be delivered")
            finally:
                step = _nothing
                self._steps.task_done()


_POOL = _Pool()


@dataclass
class _View:
    """The work on one request."""

    model: PageModel
    request: int
    asked_at: float
    scenes: Iterator[Scene] | None = None
    seconds_had: float = 0.0
    has_picture: bool = False
    held_back: Scene | None = None

    @property
    def due(self) -> float:
        """A step gives way to newer ones for a share of the time that its view has had, and for longer once its
        visitor has a picture. So heavy studies never hold up light ones, and are not starved by them."""
        due = time.perf_counter() + _PATIENCE * self.seconds_had
        if self.has_picture:
            return due + _PATIENCE_WITH_A_PICTURE
        # Else a first picture that takes ten steps would wait for the whole queue ten times.
        return min(due, self.asked_at + _SLOWDOWN_WITHOUT_A_PICTURE * self.seconds_had)

    def next_scene(self) -> Scene:
        began = time.perf_counter()
        self.scenes = self.scenes or self.model.scenes()
        scene = next(self.scenes)
        # Every step queues anew, so those that are very short go together.
        while scene.is_blank and scene.progress < 1 and time.perf_counter() - began < _STEP_SECONDS:
            scene = next(self.scenes)
        return replace(self.held_back, progress=scene.progress) if self.held_back and scene.is_blank else scene


class Worker:
    """One visitor's work. It has one step under way at most, and drops a view when another is asked for.

    `deliver(scene, request)` is called from a worker thread. It returns True if it holds an early picture back, which
    is then offered again. With `draws`, that thread also draws new shapes of chart, which would hold up every visitor
    if it were left to the event loop.
    """

    def __init__(self, deliver: Callable[[Scene, int], bool | None], draws: bool = False) -> None:
        self._deliver, self._draws, self._lock = deliver, draws, threading.Lock()
        self.request = 0
        self._view: _View | None = None
        # The ticket of the one queued step that is still wanted. No step is queued while another is under way.
        self._ticket, self._is_stepping = 0, False

    def show(self, model: PageModel | None) -> None:
        """Work on `model` in place of whatever came before; None stops all work."""
        with self._lock:
            self.request += 1
            self._view = None if model is None else _View(model, self.request, time.perf_counter())
            if not self._is_stepping:
                self._queue_step()

    def _queue_step(self) -> None:
        self._ticket += 1
        if view := self._view:
            _POOL.submit(view.due, view.seconds_had, partial(self._take_turn, self._ticket))

    def _take_turn(self, ticket: int) -> None:
        with self._lock:
            if ticket != self._ticket or not (view := self._view):
                return
            self._is_stepping = True
        scene = self._step(view)
        try:
            is_held_back = self._deliver(scene, view.request)
            if not (view.has_picture or scene.is_blank):
                view.has_picture, view.held_back = not is_held_back, scene if is_held_back else None
        finally:
            with self._lock:
                if scene.progress >= 1 and view is self._view:
                    self._view = None
                self._is_stepping = False
                self._queue_step()

    def _step(self, view: _View) -> Scene:
        began = time.perf_counter()
        try:
            scene = CACHE.get(key := view.model.key()) or view.next_scene()
            for chart in scene.charts if self._draws else ():
                template_for(chart)
            if scene.progress >= 1:
                CACHE.put(key, scene)
        except Exception as error:
            _log.exception("a view failed")
            scene = Scene(problem=f"This view failed, which is a fault of the workbench: {error!r}")
        view.seconds_had += time.perf_counter() - began
        return scene
