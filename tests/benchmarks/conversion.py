"""Text to a network file within a memory limit."""

import filecmp
from argparse import Namespace
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from harness import MIB, amphib

ROWS_AT_ONCE = 10**6


def random_rows(arcs: int) -> Iterator[bytes]:
    """Twenty arcs a user, in no order, with low numbers the commonest. Ids have the same number of digits."""
    random = np.random.default_rng(1)
    users = arcs // 20
    digits = len(str(users))
    for _ in range(arcs // ROWS_AT_ONCE):
        ids = (10 ** (digits - 1) + users * random.random((ROWS_AT_ONCE, 2)) ** 2).astype(np.uint32)
        text = np.empty((ROWS_AT_ONCE, 2, digits + 1), np.uint8)
        for place in reversed(range(digits)):
            ids, text[:, :, place] = np.divmod(ids, 10)
        text += ord("0")
        text[:, :, digits] = ord("\t"), ord("\n")
        yield text.tobytes()


def conversion(folder: Path, options: Namespace) -> None:
    """--arcs rows of text within --memory-limit, on one and two ranks, and without a limit"""
    with open(folder / "graph.txt", "wb") as file:
        file.writelines(random_rows(int(options.arcs)))
    limit = ["--memory-limit", options.memory_limit]
    runs = ("no limit", None, []), ("one rank", None, limit), ("two ranks", 2, limit)
    for name, ranks, arguments in runs:
        output = folder / ("limited.h5" if arguments else "whole.h5")
        run = amphib("prepare", "--graph", folder / "graph.txt", "--directed", "-o", output, *arguments,
                     ranks=ranks, watch_memory=ranks is not None)
        if not filecmp.cmp(output, folder / "whole.h5", shallow=False):
            raise SystemExit(f"{name}: the file differs")
        print(f"{name:10} {run.seconds:6.1f} s {run.memory / MIB:6.0f} MiB", flush=True)
