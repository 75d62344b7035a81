"""A mapping that cannot be changed and, unlike the standard library's, can be pickled."""

from collections.abc import Iterator, Mapping
from typing import TypeVar

T = TypeVar("T")


class FrozenMapping(Mapping[str, T]):
    """Named values, in the order in which they are given. With `any_case`, a name may be asked in any letter case."""

    def __init__(self, items: Mapping[str, T], *, any_case: bool = False) -> None:
        self._items, self._any_case = dict(items), any_case

    def __getitem__(self, name: str) -> T:
        if name in self._items:
            return self._items[name]
        alike = [one for one in self._items if self._any_case and one.casefold() == str(name).casefold()]
        if len(alike) != 1:
            raise KeyError(f"{name!r} is not one of {', '.join(self._items)}")
        return self._items[alike[0]]

    def __iter__(self) -> Iterator[str]:
        return iter(self._items)

    def __len__(self) -> int:
        return len(self._items)

    def __repr__(self) -> str:
        return repr(self._items)
