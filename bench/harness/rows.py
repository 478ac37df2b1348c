"""The rows that a job yields, and their tables."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from harness.process import Run


@dataclass(frozen=True)
class Race:
    """Spida against a peer. The same code, which is neither's, has checked both answers."""

    case: str
    spida: Run
    peer_name: str
    peer: Run
    measure: str
    """What the errors are, such as "relative gap"."""
    spida_error: float
    peer_error: float
    tolerance: float
    """The error that spida must not exceed for its time to count."""
    target: float | None = None
    """How many times faster spida should be."""

    @property
    def met(self) -> bool:
        return self.spida_error <= self.tolerance and self.peer.seconds >= (self.target or 0) * self.spida.seconds

    def cells(self) -> dict[str, str]:
        target = f"{self.target:g}×: {_verdict(self.met)}" if self.target else ""
        return {
            "Case": self.case,
            "Peer": self.peer_name,
            "Peer's time": duration(self.peer.seconds),
            "spida's time": duration(self.spida.seconds),
            "Ratio": f"{number(self.peer.seconds / self.spida.seconds)}×",
            "Target": target if self.spida_error <= self.tolerance else "**inaccurate**",
            "Error: peer, spida": f"{self.measure} {self.peer_error:.1e}, {self.spida_error:.1e}",
            "Peak MB: peer, spida": f"{self.peer.peak_bytes / 1e6:.0f}, {self.spida.peak_bytes / 1e6:.0f}",
        }


@dataclass(frozen=True)
class Floor:
    """The time of a step against the least that the machine allows, from Bench.floor."""

    case: str
    seconds: float
    floor: float
    basis: str
    """What the floor counts, such as "two passes over A"."""
    target: float = 2

    @property
    def met(self) -> bool:
        return self.seconds <= self.target * self.floor

    def cells(self) -> dict[str, str]:
        return {
            "Step": self.case,
            "Time": duration(self.seconds),
            "Floor": duration(self.floor),
            "Over the floor": f"{number(self.seconds / self.floor)}×",
            "Target": f"{self.target:g}×: {_verdict(self.met)}",
            "The floor counts": self.basis,
        }


@dataclass(frozen=True)
class Figure:
    """Any other number, such as memory, scaling or a count of problems solved."""

    case: str
    value: float | np.integer
    unit: str = ""
    at_least: float | np.integer = -math.inf
    at_most: float = math.inf

    @property
    def met(self) -> bool:
        return float(self.at_least) <= float(self.value) <= self.at_most

    def cells(self) -> dict[str, str]:
        bounds = [("≥", float(self.at_least)), ("≤", self.at_most)]
        target = " and ".join(f"{sign} {number(bound)}" for sign, bound in bounds if math.isfinite(bound))
        return {
            "Figure": self.case,
            "Value": f"{number(float(self.value))} {self.unit}".strip(),
            "Target": target and f"{target}: {_verdict(self.met)}",
        }


Row = Race | Floor | Figure


def _verdict(met: bool) -> str:
    return "met" if met else "**missed**"


def number(value: float) -> str:
    """Writes three significant digits, or all of the whole part."""
    return f"{value:.0f}" if 100 <= abs(value) < 1e9 else f"{value:.3g}"


def duration(seconds: float) -> str:
    for unit, size in (("µs", 1e-6), ("ms", 1e-3)):
        if seconds < 1000 * size:
            return f"{number(seconds / size)} {unit}"
    return f"{number(seconds)} s"


def markdown(rows: Sequence[Row]) -> str:
    """Returns one table for each kind of row."""
    tables = []
    for kind in (Race, Floor, Figure):
        if cells := [row.cells() for row in rows if isinstance(row, kind)]:
            lines = [list(cells[0]), ["---"] * len(cells[0]), *(list(row.values()) for row in cells)]
            tables.append("".join("| " + " | ".join(c.replace("|", "\\|") for c in line) + " |\n" for line in lines))
    return "\n".join(tables)
