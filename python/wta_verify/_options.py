"""The keywords that several functions share."""

from collections.abc import Sequence
from os import PathLike
from typing import Literal, TypeAlias, TypedDict

File: TypeAlias = str | PathLike[str]
Domain: TypeAlias = Literal["multisets", "sets", "up-to"]


class Resources(TypedDict, total=False):
    """What a run may use, and whether it shows progress and notes."""

    threads: int | None
    memory: int | str | None
    time_limit: float | None
    kernel: Literal["auto", "avx512", "avx2", "neon", "portable"] | None
    quiet: bool


class Tuning(Resources, total=False):
    """The keywords that each belong to one kind of function."""

    c: int | None
    bins: Sequence[int] | None
    skip_lines: int | None
    state_columns: Sequence[str] | None
    exec_timeout: float | None
    exec_rechecks: int | None


class Function(Tuning, total=False):
    """The keywords of a command that takes one function."""

    seed: int | None
    table: File | None
    exec: str | None
    fresh: bool
