"""The helper of `lab`, which compiles the kernels while the first notebook is being read."""

import contextlib

if __name__ == "__main__":
    with contextlib.suppress(KeyboardInterrupt):
        from workbench.kernels.jit import compile_kernels

        compile_kernels()
