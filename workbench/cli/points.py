"""`points`: stream a point set to CSV or .npy."""

import argparse
import sys

from workbench.common.arguments import whole_number
from workbench.common.output import write_atomically
from workbench.files.generators import read_generator
from workbench.files.writing import write_csv, write_npy
from workbench.points.base import PointSet
from workbench.points.registry import RANDOMIZATIONS, SEQUENCES, make_points


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument(
        "name", nargs="?", default="sobol", choices=SEQUENCES, metavar="SEQUENCE", help=", ".join(SEQUENCES)
    )
    command.add_argument("--sequence", choices=SEQUENCES, metavar="SEQUENCE", help="the same, as an option")
    command.add_argument(
        "--generator", metavar="FILE", help="a Joe–Kuo, LDData or LatNet Builder file, in place of SEQUENCE"
    )
    command.add_argument("-n", "--n", type=int, default=1024, help="how many points (default: 1024)")
    command.add_argument("-d", "--dimension", type=int)
    command.add_argument("--start", type=int, default=0, help="the first index")
    command.add_argument("--randomize", default="none", choices=RANDOMIZATIONS)
    command.add_argument("--seed", type=int)
    command.add_argument("--base", type=int, help="for van-der-corput and niederreiter")
    command.add_argument("--order", choices=["natural", "gray"])
    command.add_argument("-o", "--output", metavar="FILE", help=".npy, or else CSV (default: CSV on standard output)")


def _point_set(options: argparse.Namespace) -> PointSet:
    extra = {name: value for name in ("base", "order") if (value := getattr(options, name)) is not None}
    try:
        if options.generator:
            read = read_generator(options.generator)
            dimension = read.dimension if options.dimension is None else options.dimension
            return read.replace(dimension=dimension, randomize=options.randomize, seed=options.seed, **extra)
        name = options.sequence or options.name
        return make_points(name, options.dimension, options.randomize, seed=options.seed, **extra)
    except TypeError as error:
        raise ValueError(error) from None


def run(options: argparse.Namespace) -> None:
    chosen, start = _point_set(options), whole_number(options.start, "--start")
    span = range(start, start + whole_number(options.n, "-n"))
    chosen.check_span(span)
    if chosen.is_random and options.seed is None:
        print(f"seed: {chosen.seed}", file=sys.stderr)
    if not chosen.is_random and options.seed is not None:
        print("--seed has no effect on these points; add --randomize owen, for example", file=sys.stderr)
    if options.output in (None, "-"):
        write_csv(sys.stdout.buffer, chosen, span)
        sys.stdout.buffer.flush()
        return
    with write_atomically(options.output) as file:
        (write_npy if options.output.lower().endswith(".npy") else write_csv)(file, chosen, span)
