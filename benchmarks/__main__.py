"""`make bench`, or `make bench ONLY="points browser"`."""

import os
import subprocess
import sys

import psutil

ALL = ["waiting", "tolerance", "threads", "points", "points-avx2", "studies", "evaluations", "coverage", "chains"]
ALL += ["means", "failures", "analysis", "scale", "browser", "classroom"]
# Numba and NumPy then use what a processor without AVX-512 has.
AVX2 = {
    "NUMBA_CPU_NAME": "x86-64-v3",
    "NUMBA_CPU_FEATURES": "",
    "NUMBA_CACHE_DIR": os.path.join(sys.prefix, "avx2-kernels"),
    "NPY_DISABLE_CPU_FEATURES": "X86_V4 AVX512_ICL AVX512_SPR",
}

failed = []
for name in sys.argv[1:] or ALL:
    print(f"## {name}\n", flush=True)
    # A process each, so that no benchmark inherits another's memory or threads.
    module, environment = name.removesuffix("-avx2"), os.environ | (AVX2 if name.endswith("-avx2") else {})
    psutil.cpu_times_percent()
    if subprocess.run([sys.executable, "-m", f"benchmarks.{module}"], env=environment, check=False).returncode:
        failed.append(name)
    if (stolen := getattr(psutil.cpu_times_percent(), "steal", 0)) >= 2:
        print(f"The host of this virtual machine took {stolen:.0f}% of its time, which spoils timings.\n", flush=True)
sys.exit(f"These did not finish: {', '.join(failed)}" if failed else 0)
