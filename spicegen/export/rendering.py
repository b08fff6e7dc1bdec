"""The Jinja environment, and the filters that turn numbers and users' text into something a netlist can hold."""

import re
from functools import cache, lru_cache
from pathlib import Path
from typing import Any

import jinja2

from spicegen.model import Polynomial
from spicegen.names import to_ascii
from spicegen.units import with_prefix
from spicegen.version import __version__

_COMMENT_WIDTH = 110
# A backslash at the end continues a line, and braces or quotes can start an expression in some simulators.
_NOT_IN_COMMENTS = str.maketrans({"\\": "/", "{": "(", "}": ")", "`": "'", "$": "S", ";": ","})


def render(template: str, /, **context: Any) -> str:
    """The text of a template in templates/."""
    return _template(template).render(context)


def number(value: float) -> str:
    """Ten digits and never a suffix, since M means milli to SPICE."""
    return f"{value + 0.0:.10g}"


def signed(value: float) -> str:
    """A number as a further term of a sum."""
    return f"{value + 0.0:+.10g}"


def horner(polynomial: Polynomial, variable: str, factor: float = 1.0) -> str:
    """A polynomial in products and sums alone, since simulators disagree on powers of negative numbers."""
    text = f"{polynomial[-1] * factor + 0.0:.10g}"
    for coefficient in polynomial[-2::-1]:
        text = f"{coefficient * factor:.10g}+{variable}*({text})" if coefficient else f"{variable}*({text})"
    return text


@lru_cache(maxsize=256)
def comment_lines(text: str) -> tuple[str, ...]:
    """Any text as lines of harmless ASCII."""
    words = to_ascii(text).translate(_NOT_IN_COMMENTS)
    if len(words) <= _COMMENT_WIDTH:
        return (words.strip(),)
    return tuple(line.strip() for line in re.findall(rf".{{1,{_COMMENT_WIDTH}}}(?: |$)|.{{{_COMMENT_WIDTH}}}", words))


def toml_string(text: str) -> str:
    """Any text as a TOML string."""
    safe = (
        c if c.isprintable() and c not in '"\\' else " " if "\ud800" <= c <= "\udfff" else f"\\U{ord(c):08x}"
        for c in text
    )
    return '"' + "".join(safe) + '"'


@cache
def _template(name: str) -> jinja2.Template:
    return _environment().get_template(name)


@cache
def _environment() -> jinja2.Environment:
    package = Path(__file__).parents[1]
    # The wheel carries the templates inside the package; a checkout has them beside it.
    folder = package / "templates" if (package / "templates").is_dir() else package.parent / "templates"
    environment = jinja2.Environment(
        loader=jinja2.FileSystemLoader(folder),
        autoescape=jinja2.select_autoescape(["html.j2"]),
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
        auto_reload=False,
    )
    environment.filters.update(
        n=number, signed=signed, horner=horner, comment_lines=comment_lines, toml=toml_string, si=with_prefix
    )
    environment.globals["version"] = __version__
    return environment
