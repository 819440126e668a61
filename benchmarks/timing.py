"""Timing and tables for the benchmarks."""

import time


def best_times(*works, seconds=2.0, least=3):
    """The least time of each work, after one warm call. Turns alternate, so that drift hits all alike."""
    for work in works:
        work()
    times, deadline = [[] for _ in works], time.perf_counter() + seconds
    while len(times[0]) < least or time.perf_counter() < deadline:
        for work, own in zip(works, times, strict=True):
            began = time.perf_counter()
            work()
            own.append(time.perf_counter() - began)
    return [min(own) for own in times]


def print_table(header, rows):
    """As Markdown, ready for docs/performance.md."""
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(map(str, row))} |", flush=True)
    print()


def verdict(met):
    return "met" if met else "**not met**"


class Races:
    """Rows that set our time beside the fastest rival's."""

    def __init__(self):
        self.rows = []

    def run(self, name, ours, rivals, goal):
        if len(rivals) > 1:
            heats = dict(zip(rivals, best_times(*rivals.values(), seconds=0, least=1), strict=True))
            rivals = {rival: work for rival, work in rivals.items() if heats[rival] < 2 * min(heats.values())}
        own, *others = best_times(ours, *rivals.values(), seconds=2.5)
        best, rival = min(zip(others, rivals, strict=True))
        times = f"{own * 1e3:.3g} ms" if own < 0.999 else f"{own:.2f} s", f"{rival}, {best * 1e3:,.0f} ms"
        judged = f"{goal:.2g}×: {verdict(best / own >= goal)}" if goal else ""
        self.rows.append((name, *times, f"{best / own:.2f}×", judged))

    def print(self):
        print_table(("work", "workbench", "fastest rival", "speed-up", "goal"), self.rows)
