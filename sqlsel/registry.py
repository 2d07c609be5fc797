"""Things of one kind by name: the modules of a folder."""

import pkgutil
from collections.abc import Iterator, Mapping
from importlib import import_module
from types import ModuleType
from typing import TypeVar

from sqlsel.errors import SqlselError

Entry = TypeVar("Entry")


class Registry(Mapping[str, Entry]):
    """Each module of `package` defines `attribute`, and is imported when first asked for."""

    def __init__(self, package: str, attribute: str) -> None:
        self._package, self._attribute = package, attribute
        self._names = [module.name for module in pkgutil.iter_modules(import_module(package).__path__)]
        self._modules: dict[str, ModuleType] = {}

    def __getitem__(self, name: str) -> Entry:
        if name not in self._names:
            raise KeyError(name)
        if name not in self._modules:
            self._modules[name] = import_module(f"{self._package}.{name}")
        return getattr(self._modules[name], self._attribute)

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)

    def named(self, name: object, what: str) -> Entry:
        """Return the entry that a user named."""
        if name not in self._names:
            raise SqlselError(f'There is no {what} "{name}". Use one of {", ".join(self)}.')
        return self[str(name)]
