"""A .lib for every module of a catalog."""

import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from spicegen.arrays.device import assemble
from spicegen.datasheet import Datasheet
from spicegen.errors import InputError
from spicegen.export.netlist import netlist
from spicegen.export.tables import text_csv
from spicegen.extraction import Extraction, extract_many
from spicegen.files import PathLike, write_files
from spicegen.sources.catalog import Catalog, load_catalog

_BATCH = 1_000  # modules extracted together: enough to spread NumPy's overhead, few enough to stay in the cache


class IndexRow(NamedTuple):
    """A row of index.csv. `status` is ok, warning or refused."""

    source: str
    name: str
    file: str
    status: str
    message: str


def write_library(
    folder: PathLike,
    *,
    match: str | None = None,
    catalog: PathLike | None = None,
    method: str = "auto",
    ideality: float | None = None,
    thermal_voltage: float | None = None,
    progress: Callable[[int, int], None] | None = None,
    **assembly: Any,
) -> list[IndexRow]:
    """Write the modules whose name holds every word of `match`, and index.csv. A bad row is listed as refused.

    `progress` is told how many are done, and of how many. `assembly` takes `assemble`'s options, such as `array`.
    """
    modules = load_catalog(catalog)
    positions = modules.containing(match) if match else list(range(len(modules.entries)))
    if not positions:
        raise InputError(f"No module's name holds {match!r}. Try `spicegen search` with a part of it.")
    options: dict[str, Any] = {"method": method, "ideality": ideality, "thermal_voltage": thermal_voltage}
    extract_many([], **options)  # a bad option is an error of the call, and not of every row
    _make_folder(folder, catalog)
    index: list[IndexRow] = []
    for start in range(0, len(positions), _BATCH):
        batch = positions[start : start + _BATCH]
        for position, result in zip(batch, _extractions(modules, batch, options), strict=True):
            index.append(_write_module(os.fspath(folder), modules.entries[position].name, result, assembly))
        if progress:
            progress(len(index), len(positions))
    write_files({Path(folder, "index.csv"): text_csv([IndexRow._fields, *index])})
    return index


def _make_folder(folder: PathLike, catalog: PathLike | None) -> None:
    if catalog is not None and Path(folder, "index.csv").resolve() == Path(catalog).resolve():
        raise InputError(
            f"The library's index.csv would replace the catalog {os.fspath(catalog)!r}. Choose another folder."
        )
    try:
        Path(folder).mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"Cannot make the folder {os.fspath(folder)!r}: {reason}. Name another.") from None


def _extractions(modules: Catalog, batch: Sequence[int], options: dict[str, Any]) -> Iterator[Extraction | InputError]:
    sheets: list[Datasheet | InputError] = []
    for position in batch:
        try:
            sheets.append(modules.datasheet(position))
        except InputError as error:
            sheets.append(error)
    extracted = iter(extract_many([sheet for sheet in sheets if isinstance(sheet, Datasheet)], **options))
    return (next(extracted) if isinstance(sheet, Datasheet) else sheet for sheet in sheets)


def _write_module(folder: str, source: str, result: Extraction | InputError, assembly: dict[str, Any]) -> IndexRow:
    try:
        if isinstance(result, InputError):
            raise result
        device = assemble(result, **assembly)
        text = netlist(device)
    except InputError as error:
        return IndexRow(source, "", "", "refused", str(error))
    file = f"{device.name}.lib"
    write_files({f"{folder}{os.sep}{file}": text})
    return IndexRow(source, device.name, file, "warning" if device.warnings else "ok", " ".join(device.warnings))
