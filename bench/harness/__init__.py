"""Runs spida and its peers in turn, each in a process of its own, and tabulates what they did.

A job is a generator of rows, marked with @job, in a module under jobs/.
"""

from harness.bench import Bench
from harness.child import timed
from harness.process import Run
from harness.registry import job
from harness.rows import Figure, Floor, Race, Row

__all__ = ["Bench", "Figure", "Floor", "Race", "Row", "Run", "job", "timed"]
