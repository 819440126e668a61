"""`make bench`, or `make bench ONLY="points browser"`."""

import subprocess
import sys

ALL = ["points", "studies", "tolerance", "evaluations", "coverage", "chains", "scale", "browser", "classroom"]

for name in sys.argv[1:] or ALL:
    print(f"## {name}\n", flush=True)
    # A process each, so that no benchmark inherits another's memory or threads.
    subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=True)
