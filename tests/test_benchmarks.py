"""A benchmark reports a slow case, and goes on."""

import asyncio
import socket

from benchmarks import classroom, visits


def test_a_server_that_never_answers_is_a_result(monkeypatch):
    monkeypatch.setattr(visits, "OPENING_PATIENCE", 0.2)
    with socket.create_server(("127.0.0.1", 0)) as silent:
        base = f"http://127.0.0.1:{silent.getsockname()[1]}"
        assert asyncio.run(visits.arrival(base, ["points"]))[1] == visits.VISITORS
        name, measured, goal = asyncio.run(classroom.row("a lesson", classroom._lesson(base, False, range(30))))
    assert (name, goal) == ("a lesson", "**not met**") and measured.startswith("gave up")
