"""Runs every visitor's views off the event loop, a short step at a time."""

import itertools
import logging
import queue
import threading
import time
from collections.abc import Callable, Hashable, Iterator

from workbench.kernels.pool import thread_count, work_alone
from workbench.plots.figures import template_for
from workbench.ui.model import PageModel
from workbench.ui.scene import Scene
from workbench.ui.server.cache import CACHE

_COMPANY_SECONDS, _STEP_SECONDS, _PATIENCE, _PATIENCE_WITH_A_PICTURE = 2.0, 0.05, 0.2, 0.5

_log = logging.getLogger("workbench")


def _nothing() -> None:
    """Takes the place of a finished step, so that an idle thread keeps no visitor's page in memory."""


class _Pool:
    """A step gives way to newer ones for a share of the time that its view has had, and for longer once its visitor
    has a picture. So heavy studies never hold up light ones, and are not starved by them."""

    def __init__(self) -> None:
        self._steps: queue.PriorityQueue[tuple[float, int, float, Callable[[], None]]] = queue.PriorityQueue()
        self._tickets, self._lock, self._started = itertools.count(), threading.Lock(), False
        self._last_begun = 0.0

    def submit(self, seconds_had: float, step: Callable[[], None], has_picture: bool = False) -> None:
        with self._lock:
            if not seconds_had:
                self._last_begun = time.perf_counter()
            if not self._started:
                self._started = True
                for _ in range(max(2, thread_count())):
                    threading.Thread(target=self._serve, name="workbench-page", daemon=True).start()
        due = time.perf_counter() + _PATIENCE * seconds_had + _PATIENCE_WITH_A_PICTURE * has_picture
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


class Worker:
    """One visitor's work. It has one step under way at most, and drops a view when another is asked for.

    `deliver(scene, request)` is called from a worker thread. With `draws`, that thread also draws new shapes of
    chart, which would hold up every visitor if it were left to the event loop.
    """

    def __init__(self, deliver: Callable[[Scene, int], None], draws: bool = False) -> None:
        self._deliver, self._draws, self._lock = deliver, draws, threading.Lock()
        self.request = 0
        self._wanted: PageModel | None = None
        self._stepping = False

    def show(self, model: PageModel | None) -> None:
        """Work on `model` in place of whatever came before; None stops all work."""
        with self._lock:
            self.request += 1
            self._wanted = model
            if model is None or self._stepping:
                return
            self._stepping = True
        _POOL.submit(0.0, self._begin)

    def _begin(self) -> None:
        with self._lock:
            model, request = self._wanted, self.request
            if model is None:
                self._stepping = False
                return
            self._wanted = None
        self._step(model.key(), model.scenes(), request, 0.0)

    def _step(
        self, key: Hashable, scenes: Iterator[Scene], request: int, seconds_had: float, has_picture: bool = False
    ) -> None:
        if request != self.request:
            self._begin()
            return
        began, scene = time.perf_counter(), CACHE.get(key)
        try:
            scene = scene or next(scenes)
            # Every step queues anew, so those that are very short go together.
            while scene.is_blank and scene.progress < 1 and time.perf_counter() - began < _STEP_SECONDS:
                scene = next(scenes)
            for chart in scene.charts if self._draws else ():
                template_for(chart)
            if scene.progress >= 1:
                CACHE.put(key, scene)
        except Exception as error:
            _log.exception("a view failed")
            scene = Scene(problem=f"This view failed, which is a fault of the workbench: {error!r}")
        seconds_had += time.perf_counter() - began
        try:
            self._deliver(scene, request)
        finally:
            if scene.progress >= 1:
                _POOL.submit(0.0, self._begin)
            else:
                has_picture = has_picture or not scene.is_blank
                _POOL.submit(
                    seconds_had, lambda: self._step(key, scenes, request, seconds_had, has_picture), has_picture
                )
