"""Finds the Chromium that browser tests drive. Run as a module, it installs one if there is none."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

from playwright.sync_api import sync_playwright


def find_chromium(playwright):
    if setting := os.environ.get("WORKBENCH_CHROMIUM"):
        if not shutil.which(setting):
            raise RuntimeError(f"WORKBENCH_CHROMIUM is {setting}, which cannot be run")
        return shutil.which(setting)
    names = ("chromium", "chromium-browser", "google-chrome")
    own = playwright.chromium.executable_path
    return next(filter(None, map(shutil.which, names)), own if Path(own).exists() else None)


def launch(playwright):
    path = find_chromium(playwright)
    if path is None:
        raise RuntimeError("no Chromium: run `make test`, which installs one, or set WORKBENCH_CHROMIUM")
    # Nothing but loopback can be reached. Playwright's routes would do that too, but they turn the cache off.
    offline = ["--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost, EXCLUDE 127.0.0.1"]
    return playwright.chromium.launch(executable_path=path, args=["--disable-gpu", "--disable-quic", *offline])


def install():
    if hasattr(os, "geteuid") and os.geteuid() == 0 and shutil.which("apt-get"):
        quiet = os.environ | {"DEBIAN_FRONTEND": "noninteractive"}
        subprocess.run(["apt-get", "update", "-qq"], check=True, env=quiet)
        subprocess.run(["apt-get", "install", "-y", "-qq", "chromium", "fonts-dejavu"], check=True, env=quiet)
    else:
        subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=True)


if __name__ == "__main__":
    with sync_playwright() as started:
        if find_chromium(started) is None:
            install()
        print(f"browser tests use {find_chromium(started)}")
