"""Sessions that start work at one signal, and the order entry that they do."""

import subprocess
import sys
import time
from collections.abc import Sequence
from pathlib import Path

PROGRAMS = Path(__file__).resolve().parent.parent / "order_entry"
SET_UP = [
    "CREATE-FILE ORDERS", "CREATE-FILE CUSTOMERS", "CREATE-FILE PRODUCTS",
    "BASIC BP *", "RUN BP MASTERS",
]


class Clerk:
    """A session that has attached, and is waiting to start work."""

    def __init__(self, command: list[str], program: str) -> None:
        self.process = subprocess.Popen(
            [*command, "-c", f"RUN BP {program}"],
            stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True)
        self.hear()

    def hear(self) -> str:
        assert self.process.stdout
        line: str = self.process.stdout.readline()
        if not line:
            sys.exit("a session ended early")
        return line

    def go_on(self) -> None:
        assert self.process.stdin
        self.process.stdin.write("\n")
        self.process.stdin.flush()

    def leave(self) -> None:
        self.process.communicate("\n")
        if self.process.returncode != 0:
            sys.exit("a session failed")


def output_of(command: list[str], *arguments: str) -> str:
    return subprocess.check_output([*command, *arguments], text=True)


def run_sentences(command: list[str], sentences: Sequence[str]) -> str:
    return output_of(command, *(word for line in sentences for word in ("-c", line)))


def set_up_order_entry(command: list[str]) -> None:
    output_of(command, "load", "BP", str(PROGRAMS))
    run_sentences(command, SET_UP)


def work_together(clerks: Sequence[Clerk]) -> tuple[float, int]:
    """The seconds until the last has been told that its work is on disk, and their sum."""
    start = time.perf_counter()
    for clerk in clerks:
        clerk.go_on()
    total = sum(int(clerk.hear()) for clerk in clerks)
    return time.perf_counter() - start, total


def check_totals(command: list[str], orders: int, takings: int) -> None:
    totals = run_sentences(command, ["RUN BP TOTALS"]).split()
    expected = [str(orders)] * 2 + [str(takings)] * 3
    if totals != expected:
        sys.exit(f"order entry left {totals}, not {expected}")
