"""`make bench`, or `make bench ONLY="points browser"`."""

import subprocess
import sys

ALL = [
    "waiting",
    "integrals",
    "points",
    "studies",
    "tolerance",
    "evaluations",
    "coverage",
    "chains",
    "scale",
    "browser",
    "classroom",
]

failed = []
for name in sys.argv[1:] or ALL:
    print(f"## {name}\n", flush=True)
    # A process each, so that no benchmark inherits another's memory or threads.
    if subprocess.run([sys.executable, "-m", f"benchmarks.{name}"], check=False).returncode:
        failed.append(name)
sys.exit(f"These did not finish: {', '.join(failed)}" if failed else 0)
