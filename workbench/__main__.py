import os
import sys

if __name__ == "__main__":
    # `python -m` puts the working folder first on the path, where a user's queue.py would hide Python's own.
    if not sys.flags.safe_path and sys.path[0] == os.getcwd():
        del sys.path[0]

    from workbench.cli import main

    raise SystemExit(main())
