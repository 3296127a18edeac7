import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[3] / "fixtures"

os.environ["NORMLINT_NO_CACHE"] = "1"
# OpenUSD reads this once, so it is set before any test imports pxr.
os.environ["PXR_PLUGINPATH_NAME"] = subprocess.check_output(
    [sys.executable, "-m", "normlint", "--plugin-path"], text=True
).strip()


@pytest.fixture
def cubes(tmp_path: Path) -> Path:
    """A copy of the project's fixtures, free to be changed."""
    return shutil.copytree(FIXTURES / "cubes", tmp_path / "cubes")
