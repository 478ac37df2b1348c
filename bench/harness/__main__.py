"""Runs spida and its peers in turn on the same inputs, and prints Markdown tables.

Exits with 1 if a job broke. A missed target is marked in its table.
"""

import argparse
import inspect
import json
import os
import signal
import sys
import tempfile
import time
import traceback
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from harness import machine, registry
from harness.bench import WORK, Bench, MissingData
from harness.process import Run
from harness.rows import Row, markdown


def parse(jobs: dict[str, registry.Job]) -> argparse.Namespace:
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
    parser = argparse.ArgumentParser(prog="bench/run", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="job", help="a job, or a module of jobs (default: all)")
    parser.add_argument("--list", action="store_true", help="list the jobs")
    parser.add_argument("--threads", type=int, default=cores, help="for spida and peers alike (default: all cores)")
    parser.add_argument("--out", type=Path, default=WORK / "results", help="the folder for JOB.md and JOB.json")
    options = parser.parse_args()
    if unknown := set(options.names) - set(jobs) - set(map(registry.group, jobs.values())):
        parser.error(f"no job is named {', '.join(sorted(unknown))}; --list shows them")
    return options


@contextmanager
def scratch(threads: int) -> Iterator[Bench]:
    WORK.mkdir(exist_ok=True)
    with tempfile.TemporaryDirectory(dir=WORK) as folder:
        yield Bench(Path(folder), threads)


def record(row: Row) -> dict[str, Any]:
    """Returns a row's numbers, without the answers that its runs hold."""
    fields = {
        name: {"seconds": value.seconds, "peak_bytes": value.peak_bytes} if isinstance(value, Run) else value
        for name, value in vars(row).items()
        if not (name.startswith("at_") and abs(value) == float("inf"))
    }
    return {"kind": type(row).__name__, "met": bool(row.met), **fields}


def run(name: str, job: registry.Job, options: argparse.Namespace, setting: str) -> bool:
    """Runs one job, prints its tables and saves them. Reports whether it held together."""
    rows: list[Row] = []
    note, intact, start = "", True, time.perf_counter()
    try:
        with scratch(options.threads) as bench:
            for row in job(bench):
                rows.append(row)
                print(f"{name}: {' | '.join(row.cells().values())}", file=sys.stderr)
    except MissingData as missing:
        note = f"Skipped from here on: {missing}.\n"
    except Exception:
        traceback.print_exc()
        note, intact = "**The job broke here.**\n", False
    print(f"{name}: took {time.perf_counter() - start:.0f} s", file=sys.stderr)
    text = "\n".join(filter(None, [f"## {name}\n\n{inspect.getdoc(job) or ''}\n", markdown(rows), note]))
    print(text, flush=True)
    options.out.mkdir(parents=True, exist_ok=True)
    (options.out / f"{name}.md").write_text(f"{text}\n{setting}")
    saved = {"job": name, "setting": setting, "note": note, "rows": list(map(record, rows))}
    (options.out / f"{name}.json").write_text(json.dumps(saved, indent=1, default=float))
    return intact


def main() -> int:
    signal.signal(signal.SIGTERM, lambda *_: sys.exit(143))  # unwinds, which ends the child and removes the scratch
    jobs = registry.discover()
    options = parse(jobs)
    chosen = {
        name: job for name, job in jobs.items() if not options.names or {name, registry.group(job)} & {*options.names}
    }
    if options.list:
        for name, job in chosen.items():
            summary = (inspect.getdoc(job) or "").partition("\n")[0]
            print(f"{registry.group(job):10} {name:20} {summary}")
        return 0
    with scratch(options.threads) as bench:
        setting = machine.describe(bench)
    print(setting, flush=True)
    outcomes = [run(name, job, options, setting) for name, job in chosen.items()]
    return 0 if all(outcomes) else 1


sys.exit(main())
