"""Declared names that may be typed in another letter case."""

from collections import Counter
from collections.abc import Collection, Iterable, Iterator


class AnyCase(Collection[str]):
    """A name in another case counts where it fits only one."""

    def __init__(self, names: Iterable[str]) -> None:
        self._names = dict.fromkeys(names)
        counts = Counter(name.casefold() for name in self._names)
        self._folded = {one.casefold(): one for one in self._names if counts[one.casefold()] == 1}

    def declared(self, name: str) -> str:
        return name if name in self._names else self._folded.get(name.casefold(), name)

    def __contains__(self, name: object) -> bool:
        return isinstance(name, str) and self.declared(name) in self._names

    def __iter__(self) -> Iterator[str]:
        return iter(self._names)

    def __len__(self) -> int:
        return len(self._names)
