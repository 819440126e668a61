"""The order in which visitors' views get their turns. The tests take the place of the pool's threads."""

import heapq
import itertools

import pytest

from workbench.ui.scene import Scene
from workbench.ui.server import workers
from workbench.ui.server.workers import Worker


class Pool:
    """With a clock that only a view's work moves."""

    def __init__(self):
        self.now, self.steps, self.tickets = 0.0, [], itertools.count()

    def perf_counter(self):
        return self.now

    def submit(self, due, seconds_had, step):
        heapq.heappush(self.steps, (due, next(self.tickets), step))

    def take(self):
        heapq.heappop(self.steps)[2]()


class View:
    def __init__(self, pool, *scenes):
        self._pool, self._scenes = pool, scenes

    def key(self):
        return self

    def scenes(self):
        for scene in self._scenes:
            self._pool.now += 0.06
            yield scene


BLANK, EARLY, DONE = Scene(progress=0.5), Scene(headline="early", progress=0.1), Scene(headline="done")


@pytest.fixture
def pool(monkeypatch):
    monkeypatch.setattr(workers, "_POOL", pool := Pool())
    monkeypatch.setattr(workers, "time", pool)
    return pool


def seconds_until(pool, shown, scene):
    """While five other visitors ask for one quick view after another."""
    others = [Worker(lambda *_, k=k: others[k].show(View(pool, DONE))) for k in range(5)]
    for each in others:
        each.show(View(pool, DONE))
    began = pool.now
    while scene not in shown:
        pool.take()
    return pool.now - began


def test_a_first_picture_of_many_steps_does_not_wait_for_the_queue_each_time(pool):
    shown = []
    Worker(lambda scene, _: shown.append(scene)).show(View(pool, *[BLANK] * 9, DONE))
    assert seconds_until(pool, shown, DONE) < 2


def test_a_move_does_not_wait_for_the_late_turn_of_the_view_that_it_replaces(pool):
    shown = []
    worker = Worker(lambda scene, _: shown.append(scene))
    worker.show(View(pool, EARLY, BLANK, BLANK))
    pool.take()
    worker.show(View(pool, DONE))
    assert seconds_until(pool, shown, DONE) < 0.1 and shown == [EARLY, DONE]


def test_a_picture_that_is_held_back_is_offered_again_with_no_loss_of_priority(pool):
    offered, again = [], Scene(headline="early", progress=0.5)
    Worker(lambda scene, _: offered.append(scene) or len(offered) == 1).show(View(pool, EARLY, BLANK, BLANK, DONE))
    pool.take()
    assert pool.steps[0][0] < 0.1
    while pool.steps:
        pool.take()
    assert offered == [EARLY, again, BLANK, DONE]
