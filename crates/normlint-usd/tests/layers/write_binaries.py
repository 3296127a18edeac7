"""Writes the .usdc files in this folder from their .usda sources. Needs usd-core 26.11."""

import os
import subprocess
import sys
from pathlib import Path

FOLDER = Path(__file__).parent
VERSIONS = {"classic": ["0.4", "0.5", "0.6", "0.7", "0.8"], "recent": ["0.16"], "material": ["0.8"]}
EXPORT = "import sys; from pxr import Sdf; Sdf.Layer.FindOrOpen(sys.argv[1]).Export(sys.argv[2])"


def write(name: str, version: str) -> None:
    """Exports in a process of its own, since OpenUSD reads the setting only once."""
    paths = [FOLDER / f"{name}.usda", FOLDER / f"{name}-{version}.usdc"]
    setting = {"USD_WRITE_NEW_USDC_FILES_AS_VERSION": f"{version}.0"}
    subprocess.run([sys.executable, "-c", EXPORT, *paths], env=os.environ | setting, check=True)


if __name__ == "__main__":
    for name, versions in VERSIONS.items():
        for version in versions:
            write(name, version)
