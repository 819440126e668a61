"""A class on one machine: thirty visitors move sliders while one more runs the heaviest study allowed.

The server is started here, on loopback, and every loop is bounded.
"""

import asyncio
import random
import statistics
import sys
import time

import psutil
from tornado.httpclient import HTTPClientError

from benchmarks.timing import print_table, verdict
from benchmarks.visits import VISITORS, Visit, wait_until_warm
from tests.browsing import serving
from workbench.pages import PAGES
from workbench.ui.shared import SAMPLER_TITLES

MOVES, PAUSE, VISITS = 30, 2.0, 100
HEAVIEST = "convergence?problem=feynman-kac&dimension=8&n=262144&runs=200&methods=" + ",".join(
    name for name in SAMPLER_TITLES if name != "random"
)


def _places():
    """Every view of every page, with its main slider and the stops near its default."""
    for route, viewer in PAGES.items():
        for name, view in viewer.model_type.views.items():
            if view.slider is None:
                continue
            model = viewer.model_type(view=name)
            stops = model.stops(view.slider)
            yield (
                f"{route}?view={name}",
                model.declared(view.slider).label,
                stops.index(getattr(model, view.slider)),
                len(stops),
            )


async def _student(visit, label, home, count, rng):
    """The wait after each move, and how many pictures were not finished by the time of the next."""
    times, unfinished, position = [], 0, home
    await asyncio.sleep(rng.random() * PAUSE)
    for _ in range(MOVES):
        position = rng.choice([p for p in range(max(0, home - 4), min(count, home + 3)) if p != position])
        times.append(await visit.move(label, position))
        await asyncio.sleep(max(0, PAUSE - times[-1]))
        unfinished += visit.is_computing
    return times, unfinished


async def _lesson(base, heavy, seeds):
    rng, places = random.Random(seeds[0]), list(_places())
    # The two lessons between them take in every view.
    chosen = [places[i * len(places) // VISITORS + heavy] for i in range(VISITORS)]
    visits = [await Visit().open(base, f"{path}&seed={seed}") for (path, *_), seed in zip(chosen, seeds, strict=True)]
    await asyncio.sleep(5)
    others = [await Visit().open(base, HEAVIEST)] if heavy else []
    students = (
        _student(visit, *place[1:], random.Random(rng.random())) for visit, place in zip(visits, chosen, strict=True)
    )
    by_visitor, unfinished = zip(*await asyncio.gather(*students), strict=True)
    times = sorted(time for each in by_visitor for time in each)
    slowest = sorted(zip(map(max, by_visitor), chosen, strict=True))[-4:]
    print(*(f"{seconds:.1f} s on {place[0]}" for seconds, place in slowest), sep="; ", file=sys.stderr)
    errors = [error for visit in visits + others for error in visit.errors]
    print(*errors, sep="\n", file=sys.stderr)
    for visit in visits + others:
        visit.close()
    median, slow = statistics.median(times), times[int(0.95 * len(times))]
    met = verdict(median < 0.2 and slow < 1 and times[-1] < 2 and not errors)
    return (
        f"median {median * 1e3:.0f} ms, 95th percentile {slow * 1e3:.0f} ms, worst {times[-1]:.1f} s, "
        f"{sum(unfinished) / len(times):.1%} unfinished at the next move, {len(errors)} errors",
        f"200 ms, 1 s, 2 s: {met}",
    )


async def _seconds_until_idle(process):
    began = time.perf_counter()
    process.cpu_percent()
    for _ in range(120):
        await asyncio.sleep(0.5)
        if process.cpu_percent() < 15:
            break
    return time.perf_counter() - began


async def _memory(base, process):
    readings, routes = [], list(PAGES)
    for visit in range(1, 3 * VISITS + 1):
        (await Visit().open(base, routes[visit % len(routes)])).close()
        if visit % VISITS == 0:
            # The server keeps a closed session for 30 s. Batches are equal, so each has as many alive at its peak.
            await asyncio.sleep(35)
            readings.append(process.memory_info().rss / 1e6)
    flat = readings[-1] - readings[0] < 0.05 * readings[0]
    return ", ".join(f"{each:.0f}" for each in readings) + " MB", f"flat: {verdict(flat)}"


async def _departure(base, process):
    await _seconds_until_idle(process)
    heavy = await Visit().open(base, HEAVIEST)
    await asyncio.sleep(3)
    heavy.close()
    idle = await _seconds_until_idle(process)
    return f"within {idle:.1f} s", verdict(idle < 5)


async def row(name, measurement, patience=600):
    """A case that is too slow is a result, and the others go on."""
    try:
        return name, *await asyncio.wait_for(measurement, patience)
    except (OSError, HTTPClientError) as error:
        return name, f"gave up: {error!r}", verdict(False)


async def _measure(server):
    base, process = server.url, psutil.Process(server.process.pid)
    return [
        await row("30 visitors, each with a seed of their own", _lesson(base, False, range(100, 100 + VISITORS))),
        await row("the same, beside the heaviest study", _lesson(base, True, range(200, 200 + VISITORS))),
        await row("work stops after its visitor leaves", _departure(base, process)),
        await row("memory after 100, 200 and 300 more visits", _memory(base, process)),
    ]


def main():
    with serving() as server:
        wait_until_warm(server)
        print_table(("case", "measured", "goal"), asyncio.run(_measure(server)))
        assert "Traceback" not in server.output(), server.output()


if __name__ == "__main__":
    main()
