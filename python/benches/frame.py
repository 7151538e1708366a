"""Times `fit` on a DataFrame of a million rows beside the same table in Rust, on Linux: python python/benches/frame.py

The installed package must be a release build.
"""

import pathlib
import subprocess
import time

import numpy as np
import pandas as pd

import stratree

ROWS = 1_000_000
RUNS = 5


def table(kind: str) -> pd.DataFrame:
    """Each of the states once, in a scattered order, as in frame.rs."""
    number = np.arange(ROWS) * 7919 % ROWS
    digits = [(1, 100), (100, 100), (10_000, 10), (100_000, 2), (200_000, 5)]
    x, y, level, busy, gear = (number // step % base for step, base in digits)
    action = np.select([(busy == 1) & (gear == 2), x < 30 + 4 * level], [2, (y < 70).astype(int)], 3)
    frame = pd.DataFrame({"x": x, "y": y, "level": level, "busy": busy, "gear": gear, "action": action})
    if kind == "integers":
        return frame
    words = np.array(["drain", "pump", "rest", "vent"], object)[action]
    return frame.assign(y=y / 10, busy=busy == 1, gear=pd.Categorical.from_codes(gear, list("abcde")), action=words)


def in_python(frame: pd.DataFrame, method: str) -> tuple[float, int]:
    start = time.process_time()
    tree = stratree.fit(frame, method=method, threads=1, progress=False)
    return time.process_time() - start, tree.size


def in_rust(kind: str, method: str) -> tuple[float, int]:
    command = ["cargo", "bench", "--quiet", "--bench", "frame", "--", kind, method]
    seconds, size = subprocess.check_output(command, cwd=pathlib.Path(__file__).parent, text=True).split()
    return float(seconds), int(size)


print("| Columns | Method | Size | Rust | Python | Ratio |\n|---|---|--:|--:|--:|--:|")
for kind in ["integers", "mixed"]:
    frame = table(kind)
    for method in ["basic", "search"]:
        rust, size = in_rust(kind, method)
        python, own_size = min(in_python(frame, method) for _ in range(RUNS))
        if size != own_size:
            raise SystemExit(f"the trees differ: sizes {size} and {own_size}")
        print(f"| {kind} | `{method}` | {size} | {rust:.2f} s | {python:.2f} s | {python / rust:.2f} |", flush=True)
