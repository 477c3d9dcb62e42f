"""The result of a command."""

import json
from collections.abc import Iterable
from typing import Any


class Report:
    """The result of a command.

    The fields of its `--json` are attributes, and `str()` is its text. It is true only if its verdict is "holds".
    A run that was stopped with nothing to show, or whose function contradicted itself, may have few fields
    besides `verdict`.
    """

    verdict: str
    """"holds", "violated", "inconclusive", or "part" for a finished shard."""
    remarks: list[tuple[str, str]]
    """What the command says beside its text, each with its kind: "warning", "note" or "finding"."""

    def __init__(
        self, verdict: str, fields: str, text: str, remarks: Iterable[tuple[str, str]] = (), svg: str | None = None
    ) -> None:
        self.verdict, self.remarks = verdict, list(remarks)
        self._json, self._text, self._svg = fields, text, svg
        self._fields: dict[str, Any] = json.loads(fields)

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._fields:
            raise AttributeError(f"{self!r} has no field {name!r}", name=name, obj=self)
        return self._fields[name]

    def __dir__(self) -> list[str]:
        return sorted({*super().__dir__(), *self._fields})

    def __bool__(self) -> bool:
        return self.verdict == "holds"

    def __str__(self) -> str:
        return self._text

    def __repr__(self) -> str:
        first = self._text.partition("\n")[0].removeprefix(f"{self.verdict}: ")
        return f"<Report {self.verdict}: {first:.200}>"

    def to_dict(self) -> dict[str, Any]:
        """A new copy of what the command prints with `--json`."""
        fields: dict[str, Any] = json.loads(self._json)
        return fields

    def assert_holds(self) -> None:
        """Raises `AssertionError` with the command's report, unless the run was complete and all that was asked is true."""
        __tracebackhide__ = True
        if not self:
            raise AssertionError(self._whole())

    def _whole(self) -> str:
        lines = (f"{self.verdict if kind == 'finding' else kind}: {text}" for kind, text in self.remarks)
        return "\n".join([self._text.rstrip("\n"), *lines])

    def _repr_pretty_(self, printer: Any, cycle: bool) -> None:
        printer.text(self._whole())

    def _repr_html_(self) -> str:
        from ._html import page

        return page(self._whole(), self._fields, self._svg)
