"""The import rules in pyproject.toml."""

import subprocess
import sys
from pathlib import Path


def test_imports_run_one_way():
    lint = "import sys; from importlinter.cli import lint_imports; sys.exit(lint_imports(no_cache=True))"
    result = subprocess.run(
        [sys.executable, "-X", "utf8", "-c", lint],
        cwd=Path(__file__).parents[1],
        capture_output=True,
        encoding="utf-8",
    )
    assert result.returncode == 0, result.stdout + result.stderr
    assert "KEPT" in result.stdout
