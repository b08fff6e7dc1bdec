"""What a simulator returns."""

from dataclasses import dataclass, field
from typing import Any

from numpy.typing import NDArray


@dataclass(frozen=True)
class Run:
    """One netlist's vectors by lower-case name: a node's, or `i(source)`. With an `error` they are incomplete."""

    vectors: dict[str, NDArray[Any]] = field(default_factory=dict)
    log: str = ""
    error: str | None = None
