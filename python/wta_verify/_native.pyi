from collections.abc import Callable, Sequence
from typing import Any, NoReturn, Self, TypedDict, final, type_check_only

from ._watcher import Watcher

__all__ = ["VERSION", "Caller", "LimitError", "become_program", "call", "check"]

VERSION: str

class LimitError(ValueError): ...

@type_check_only
class Outcome(TypedDict):
    verdict: str
    json: str
    text: str
    remarks: list[tuple[str, str]]
    svg: str | None

@final
class Caller:
    def __new__(
        cls,
        function: Callable[..., object],
        backends: Sequence[object] | None = None,
        keys: Sequence[object] | None = None,
        is_ring: bool = False,
    ) -> Self: ...
    def answer(self, state: Sequence[int]) -> list[int]: ...

def call(command: str, settings: dict[str, Any], watcher: Watcher) -> Outcome: ...
def check(words: Sequence[str]) -> tuple[str, str]: ...
def become_program(checker: bool, words: Sequence[str]) -> NoReturn: ...
