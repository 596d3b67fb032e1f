"""What tests and benchmarks need of their process. Import it before anything that loads liblsl."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
DATA = Path(os.environ.get("PHOTIC_TEST_DATA") or ROOT.parent / "shared" / "data")
NO_DATA = f"the public recordings are not at {DATA}; set PHOTIC_TEST_DATA"

_LSL_CONFIG = Path(__file__).with_name("lsl-loopback.cfg")
if not _LSL_CONFIG.is_file():
    raise RuntimeError(f"{_LSL_CONFIG} is missing, and without it liblsl would send multicast")
os.environ["LSLAPICFG"] = str(_LSL_CONFIG)
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ["WAKEPY_FAKE_SUCCESS"] = "1"  # no test asks the desktop to stay awake
