"""A setting is declared once, as a field of the dataclass that uses it.

Its flag, its key in a config file, its typed keyword and its row in the manual all come from that field.
Declaring needs no heavy library; pydantic is imported when a user's value is checked.
"""

import json
import re
from collections.abc import Callable, Collection, Iterable, Mapping
from dataclasses import field, fields
from datetime import date
from difflib import get_close_matches
from numbers import Integral
from os import PathLike
from typing import Annotated, Any, Literal, NamedTuple, TypeVar, get_args, get_origin

from sqlsel.errors import Option, SqlselError
from sqlsel.periods import span

Group = TypeVar("Group")


class Form(NamedTuple):
    """How a user writes a setting's value."""

    metavar: str | None = None
    annotation: str = ""  # what a Python caller may pass, where that is more than the field's type
    read: Callable[[Any], Any] = lambda value: value  # runs before the type is checked
    action: Literal["store", "append", "extend"] = "store"  # `extend` takes a list with commas


class Setting(NamedTuple):
    help: str
    form: Form
    bounds: Mapping[str, float]  # as pydantic names them: ge, gt, le
    default: Any
    choices: Collection[str] | None = None  # a registry; a Literal's own are found
    bare: Any = None  # what the flag means with no value
    name: str = ""
    type: Any = None
    title: str = ""  # of the class that declares it, which is where it applies

    def annotation(self) -> str:
        """Write the type that a Python caller may pass."""
        plain = [kind for kind in get_args(self.type) or [self.type] if kind is not type(None)]
        literal = self.choices and f"Literal[{', '.join(map(json.dumps, self.choices))}]"
        return f"{literal or self.form.annotation or plain[0].__name__} | None"

    def described(self) -> str:
        shown = ",".join(map(str, self.default)) if isinstance(self.default, tuple) else self.default
        text = self.help if shown in (None, "") or shown is False else f"{self.help} Default: {shown}."
        if (most := self.bounds.get("le")) is None:
            return text
        least = self.bounds.get("ge", self.bounds.get("gt"))
        end = f"{most:,}" if most < 10**13 else f"{most:.1e}"
        return f"{text} {'From' if 'ge' in self.bounds else 'Above'} {least:,} to {end}."


def comma_list(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return [value] if isinstance(value, Integral) else value


def _text(value: Any) -> Any:
    if hasattr(value, "start_time") and not re.fullmatch(r"[\dQ-]+", str(value)):  # a week of pandas
        value = value.start_time
    if isinstance(value, date):
        return value.strftime("%Y-%m-%d")
    is_plain = isinstance(value, Integral | PathLike) or type(value).__name__ in ("Period", "datetime64")
    return str(value) if is_plain else value


def _when(value: Any) -> Any:
    span(_text(value))
    return _text(value)


PLAIN = Form()
NAME, FILE = Form("NAME", "str | int", _text), Form("FILE", "PathLike", _text)
DATE = Form("DATE", "When", _when)
# These need a corpus or a reader, so the API gives a way to read each.
QUERY, QUERIES = Form("QUERY", "QueryLike"), Form("QUERY", "QueryLike | Iterable[QueryLike]", action="append")
TOKENS = Form("A,B", "str | Iterable[str]", action="extend")
ONE_SERIES = Form("FILE[:COLUMN]", "SeriesLike")
SERIES, LEXICON = Form("FILE[:COLUMN]", "Controls", action="append"), Form("FILE[:COLUMN]", "LexiconLike")


def setting(default: Any, help: str, form: Form = PLAIN, **more: Any) -> Any:
    """Declare a field as a setting. `more` holds bounds such as `ge=0`, and further fields of `Setting`."""
    bounds: dict[str, float] = {name: more.pop(name) for name in ("ge", "gt", "le") if name in more}
    form = Form("N") if bounds and form is PLAIN else form
    return field(default=default, metadata={"setting": Setting(help, form, bounds, default, **more)})


def with_default(group: type, name: str, default: Any) -> Any:
    """Give an inherited setting another default."""
    return field(default=default, metadata={"setting": declared(group)[name]._replace(default=default)})


def declared(group: type) -> dict[str, Setting]:
    found = {}
    for part in fields(group):
        if one := part.metadata.get("setting"):
            owner: Any = next(base for base in group.__mro__ if part.name in base.__annotations__)
            literals = [kind for kind in (part.type, *get_args(part.type)) if get_origin(kind) is Literal]
            choices = get_args(literals[0]) if literals else one.choices
            found[part.name] = one._replace(
                name=part.name, type=part.type, title=owner.title, choices=choices
            )
    return found


def catalogue(groups: Iterable[type]) -> dict[str, Setting]:
    """Gather the settings of several classes. One that several declare is described for each."""
    variants: dict[str, dict[str, Setting]] = {}
    for group in groups:
        for name, one in declared(group).items():
            variants.setdefault(name, {})[one.title] = one
    found = {}
    for name, (first, *others) in ((name, by_title.values()) for name, by_title in variants.items()):
        more = (f"For {one.title}: {one.described().removeprefix(first.help + ' ')}" for one in others)
        found[name] = first._replace(help=" ".join([first.described(), *more]), default=None)
    return found


class Given(dict[str, Any]):
    """A user's values, but None. `readers` read those that need a corpus; `places` name those from a file."""

    def __init__(
        self, values: Mapping[str, Any], readers: Mapping[Form, Any] = {}, places: Mapping[str, str] = {}
    ) -> None:
        super().__init__({name: value for name, value in values.items() if value is not None})
        self.readers, self.places = readers, places

    def build(self, group: type[Group], **defaults: Any) -> Group:
        """Check the values that a class declares, and make it."""
        values = {}
        for name, one in declared(group).items():
            if name in self:
                read = self.readers.get(one.form)
                values[name] = read(self[name]) if read else _checked(one, self[name], self.places.get(name))
            elif name in defaults:
                values[name] = defaults[name]
        return group(**values)


def known_only(given: Mapping[str, Any], groups: Iterable[type]) -> Given:
    """Refuse any value that no class declares."""
    known = catalogue(groups)
    found = Given(given)
    for name in found:
        if name not in known:
            near = "".join(f' Did you mean "{near}"?' for near in get_close_matches(name, known, n=1))
            raise SqlselError(f'There is no setting "{name}".{near}')
    return found


def refuse_foreign(given: Iterable[str], chosen: type, registry: Mapping[str, type], chooser: str) -> None:
    """Refuse a setting that belongs to another entry of a registry than the chosen one."""
    for name in sorted(set(given) - set(declared(chosen))):
        if owners := [
            f"{Option(chooser):{key}}" for key, other in registry.items() if name in declared(other)
        ]:
            raise SqlselError(f"{Option(name)} applies only to {' or '.join(owners)}. Leave it out.")


def _checked(one: Setting, value: Any, place: str | None) -> Any:
    from pydantic import ConfigDict, Field, TypeAdapter, ValidationError

    bounds: dict[str, Any] = dict(one.bounds)
    kind: Any = Annotated[one.type, Field(**bounds)]
    try:
        return TypeAdapter(kind, config=ConfigDict(allow_inf_nan=False)).validate_python(one.form.read(value))
    except (ValidationError, SqlselError) as error:
        fault = error.errors()[0]["msg"] if isinstance(error, ValidationError) else str(error)
        named = f"{place} is {value}" if place else format(Option(one.name), str(value))
        raise SqlselError(f"{named}: {fault.rstrip('.')}.") from None


def stored(group: Any) -> dict[str, Any]:
    """Return an instance's settings as JSON's values. A query, a series or a lexicon is stored by name."""
    return {name: as_json(getattr(group, name)) for name in declared(type(group))}


def as_json(value: Any) -> Any:
    if isinstance(value, tuple):
        return list(map(as_json, value))
    return value if value is None or isinstance(value, str | int | float) else str(value.name)
