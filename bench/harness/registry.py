"""Finds the jobs."""

import importlib
import pkgutil
from collections.abc import Callable, Iterator

from harness.bench import Bench
from harness.rows import Row

Job = Callable[[Bench], Iterator[Row]]

_jobs: dict[str, Job] = {}


def job(function: Job) -> Job:
    """Registers a job under its function's name, with dashes. Its docstring heads its table."""
    name = function.__name__.replace("_", "-")
    if _jobs.setdefault(name, function) is not function:
        raise ValueError(f"two jobs are named {name}")
    return function


def discover() -> dict[str, Job]:
    """Imports every module under jobs/ and returns their jobs."""
    for module in pkgutil.iter_modules(importlib.import_module("jobs").__path__):
        importlib.import_module(f"jobs.{module.name}")
    return _jobs


def group(function: Job) -> str:
    """Returns the name of a job's module, which selects all the jobs in it."""
    return function.__module__.removeprefix("jobs.")
