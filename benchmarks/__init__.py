"""Speed and memory, beside peers in the same run. From the checkout: `python -m benchmarks`."""

import os
import sys
from pathlib import Path

os.environ.setdefault("OMP_NUM_THREADS", "1")  # idle worker threads would count as a peer's CPU time
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
sys.path.append(str(Path(__file__).parents[1] / "tests"))  # pybamm_peer is shared with the tests
