"""Things of one kind by name: a folder's modules, and those that other packages add."""

import pkgutil
from collections.abc import Iterator, Mapping
from functools import cached_property
from importlib import import_module
from typing import Any, TypeVar

from sqlsel.errors import SqlselError

Entry = TypeVar("Entry")


class Registry(Mapping[str, Entry]):
    """Each module of `package` defines `attribute`, and is imported when first asked for.

    Another package adds a module of its own as an entry point. Its group is `sqlsel.` and the last part of
    `package`, such as `sqlsel.dialects`.
    """

    def __init__(self, package: str, attribute: str) -> None:
        self._package, self._attribute = package, attribute
        self.built_in = [module.name for module in pkgutil.iter_modules(import_module(package).__path__)]

    @cached_property
    def _added(self) -> dict[str, Any]:
        from importlib.metadata import entry_points  # reading them is slow, and a built-in name needs none

        return {point.name: point for point in entry_points(group=f"sqlsel.{self._package.split('.')[-1]}")}

    def __getitem__(self, name: str) -> Entry:
        is_own = name in self.built_in
        module = import_module(f"{self._package}.{name}") if is_own else self._added[name].load()
        return getattr(module, self._attribute)

    def __iter__(self) -> Iterator[str]:
        return iter(dict.fromkeys([*self.built_in, *self._added]))

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def named(self, name: object, what: str) -> Entry:
        """Return the entry that a user named."""
        if not isinstance(name, str) or name not in self:
            raise SqlselError(f'There is no {what} "{name}". Use one of {", ".join(self)}.')
        return self[name]
