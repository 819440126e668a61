"""`reproduce`: recompute the five papers, and judge their claims."""

import argparse

from workbench.cli.cluster import cluster


def add_arguments(command: argparse.ArgumentParser) -> None:
    command.add_argument("-o", "--output", default="papers.html", metavar="FILE")
    command.add_argument("--runs", type=int, default=75)
    command.add_argument("--seed", type=int, default=1)
    command.add_argument("--scheduler", metavar="ADDRESS", help="of a Dask cluster")


def run(options: argparse.Namespace) -> None:
    from workbench.reproduce.report import write_reproduction

    with cluster(options.scheduler) as client:
        verdicts = write_reproduction(options.output, options.runs, options.seed, client)
    print(f"wrote {options.output}: " + "; ".join(f"{verdict}: {count}" for verdict, count in verdicts.items()))
