"""Runs the tutorials' examples in a scratch folder, and keeps the pictures that they draw."""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

ROOT = Path(__file__).parent.parent

if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        tests = [ROOT / "tests" / "test_docs.py", "-k", "tutorials", "--basetemp", scratch]
        subprocess.run([sys.executable, "-m", "pytest", "--quiet", *tests], check=True)
        for picture in Path(scratch).rglob("*.png"):
            shutil.copy(picture, ROOT / "docs" / "tutorials")
