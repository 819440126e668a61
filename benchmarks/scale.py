"""Time and peak memory as a job grows. Each case runs in a process of its own."""

import subprocess
import sys

from benchmarks.timing import print_table

_CASE = """
import resource, time, workbench as wb
def study(n=2**16, d=8, runs=75):
    methods = {{"Halton": wb.Halton(), "Sobol'": wb.Sobol(randomize="owen")}}
    wb.convergence(wb.catalogue.at("genz-gaussian", d), methods, [n // 16, n], runs, seed=1)
wb.compile_kernels()
study(runs=2)
wb.discrepancy(wb.Sobol(3).points(8))
began = time.perf_counter()
{}
print(time.perf_counter() - began, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024)
"""
CASES = {
    "a study: N = 2¹⁶, d = 8, 75 runs, 2 methods": "study()",
    "10 times N": "study(n=655360)",
    "10 times the dimension": "study(d=80)",
    "10 times the runs": "study(runs=750)",
    "2³⁰ evaluations of a NumPy function": "wb.integrate(lambda x: x[:, 0] * x[:, 1], 2**26, dimension=4)",
    "star discrepancy, 10⁶ × 1": "wb.discrepancy(wb.PseudoRandom(1).points(10**6))",
    "star discrepancy, 16,384 × 2": "wb.discrepancy(wb.PseudoRandom(2).points(16384))",
    "star discrepancy, 500 × 3": "wb.discrepancy(wb.PseudoRandom(3).points(500))",
    "`qmc-workbench reproduce`": "from workbench.cli import main; main(['reproduce', '-o', __import__('os').devnull])",
}


def run(code):
    return subprocess.run([sys.executable, "-c", code], capture_output=True, text=True, check=True)


def main():
    rows = []
    for name, code in CASES.items():
        seconds, megabytes = map(float, run(_CASE.format(code)).stdout.splitlines()[-1].split())
        rows.append((name, f"{seconds:.2f} s", f"{megabytes:.0f} MB"))
    print_table(("job", "time", "peak memory of the process"), rows)


if __name__ == "__main__":
    main()
