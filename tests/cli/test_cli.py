import json
import subprocess
import tracemalloc

import numpy as np
import pytest

import workbench as wb
from tests.browsing import WORKBENCH
from workbench.cli import main
from workbench.points.registry import SEQUENCES, make_points


@pytest.mark.parametrize("sequence", SEQUENCES)
@pytest.mark.parametrize("suffix", [".csv", ".npy"])
def test_points_round_trip_exactly(tmp_path, sequence, suffix):
    file = tmp_path / f"points{suffix}"
    assert main(["points", sequence, "-n", "9000", "--seed", "3", "-o", str(file)]) == 0
    assert np.array_equal(wb.read_points(file), make_points(sequence, seed=3).points(9000))


def test_points_stream_in_constant_memory(tmp_path):
    def peak(n):
        tracemalloc.start()
        main(["points", "-d", "8", "-n", str(n), "-o", str(tmp_path / "x.npy")])
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    assert peak(2**20) < 1.2 * peak(2**17)
    assert np.array_equal(np.load(tmp_path / "x.npy"), wb.Sobol(8).points(2**17))


def test_a_closed_pipe_ends_an_endless_stream_quietly():
    with subprocess.Popen(
        [*WORKBENCH, "points", "-n", str(2**40)], stdout=subprocess.PIPE, stderr=subprocess.PIPE
    ) as process:
        assert [process.stdout.readline() for _ in range(3)] == [b"x1,x2\n", b"0.0,0.0\n", b"0.5,0.5\n"]
        process.stdout.close()
        assert process.wait(60) == 0 and process.stderr.read() == b""


def test_assess(tmp_path, capsys):
    x = wb.Faure(3).points(81)
    np.savetxt(tmp_path / "x.txt", 2 * x - 1)
    assert main(["assess", str(tmp_path / "x.txt")]) == 2 and "--bounds LOWER UPPER" in capsys.readouterr().err
    assert main(["assess", str(tmp_path / "x.txt"), "--bounds", "-1", "1", "--json"]) == 0
    measures = json.loads(capsys.readouterr().out)["measures"]
    assert measures["t-value"]["points"] == 0 and measures["star"]["points"] == pytest.approx(wb.discrepancy(x))
    assert measures["centered"]["sobol"] < measures["centered"]["expected"] == wb.expected_discrepancy(81, 3)


def test_assess_gives_bounds_and_points_out_a_line(tmp_path, capsys):
    np.save(tmp_path / "x.npy", wb.Halton(8).points(16))
    assert main(["assess", str(tmp_path / "x.npy")]) == 0
    printed = capsys.readouterr().out
    assert "coordinates 7 and 8 lie on one straight line" in printed and " to " in printed.splitlines()[2]


def test_integrate(capsys):
    assert (
        main(["integrate", "-x1^2*x2", "--bounds", "-1,0", "pi/pi", "--abs-tol", "1e-5", "--seed", "1", "--json"]) == 0
    )
    result = json.loads(capsys.readouterr().out)
    assert result["converged"] and result["interval"][0] < -1 / 3 < result["interval"][1]
    assert main(["integrate", "sum(x) < 1", "-d", "3", "--abs-tol", "1e-9", "--max-evaluations", "1e4"]) == 1
    assert "not converged" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "exact"),
    [
        ("x1*x2 --bounds 0 1 --bounds 2 5", 5.25),
        ("exp(-2*x1)*x2 --range 0 inf --range 0 1", 1 / 4),
        ("exp(-2*x1)*x2 --bounds 0 ∞,1", 1 / 4),
        ("exp(-sum(x^2)) -d 2 --bounds -inf inf", np.pi),
        ("x^2 --bounds 3 0", -9),
        ("x1*x2 --bounds 0 1 --bounds 0 x1", 1 / 8),
        ("1+0*x1 --range 0 1 --range 0 1-sum(x) --range -1+sum(x) 0", 1 / 6),
        ("-800-x1 --log", -800.458675),
    ],
)
def test_integrate_over_ranges(arguments, exact, capsys):
    assert main(["integrate", *arguments.split(), "--abs-tol", "1e-4", "--seed", "1", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["value"] == pytest.approx(exact, abs=1e-4) and not printed.err


def test_bounds_that_could_be_ranges_get_a_note(capsys):
    assert main(["integrate", "x1*x2", "--bounds", "0,1", "2,5", "--seed", "1", "--json"]) == 0
    printed = capsys.readouterr()
    assert json.loads(printed.out)["value"] == pytest.approx(24, rel=1e-4) and "[0, 1] × [2, 5]" in printed.err


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["integrate", "sin(x1"], "closing )"),
        (["integrate", "sum(x)"], "--dimension"),
        (["integrate", "x1*x2", "--bounds", "0,5", "1,2"], "repeat --bounds"),
        (["integrate", "x3", "--bounds", "0", "1", "--bounds", "0", "2"], "uses x3, but the dimension is 2"),
        (["integrate", "x1", "-d", "3", "--bounds", "0", "1", "--bounds", "0", "2"], "2 lower limits in 3 dimensions"),
        (["integrate", "x2", "--bounds", "0", "1", "--bounds", "0", "x2"], "earlier coordinates only"),
        (["integrate", "x1", "--bounds", "0", "1/0"], "written inf"),
        (["integrate", "x1", "--randomize", "none"], "randomize"),
        (["points", "lattice", "--randomize", "owen"], "'none', 'shift'"),
        (["points", "lattice", "-n", "2000000"], "greatest index"),
        (["points", "halton", "--base", "3"], "no setting 'base'"),
        (["points", "-o", "no/such/folder.csv"], "does not exist"),
        (["assess", "no-such-file.csv"], "no-such-file.csv"),
        (["serve", "--address", "0.0.0.0"], "--allow-host"),
    ],
)
def test_mistakes_get_a_message_and_no_output(arguments, message, capsys):
    assert main(arguments) == 2
    printed = capsys.readouterr()
    assert message in printed.err and printed.out == ""
