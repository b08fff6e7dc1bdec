"""The failures that users can act on. Each message names the value, the reason and the remedy."""


class SpicegenError(Exception):
    """Base of every error that spicegen raises on purpose."""

    exit_status = 2


class InputError(SpicegenError, ValueError):
    """A value, a file or an option cannot be right."""


class ExtractionError(InputError):
    """A method has no physical answer for a datasheet."""


class SimulationError(SpicegenError):
    """The simulator rejected a netlist, did not converge or ran out of time."""

    exit_status = 1


class SimulatorNotFoundError(SpicegenError):
    """No simulator is installed."""

    exit_status = 3
