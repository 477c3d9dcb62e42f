"""A report in a notebook. Every piece of text is escaped, since names come from users."""

from base64 import b64encode
from collections.abc import Mapping, Sequence
from html import escape
from typing import Any

_ROW, _BAR, _LETTER = 18, 320, 7
_MOST_ROWS, _LONGEST_LABEL = 64, 32


def _bars(title: str, rows: Sequence[tuple[str, int]]) -> str:
    """A bar for each row, in the colour of the notebook's text."""
    if len(rows) > _MOST_ROWS:
        title += f": the {_MOST_ROWS} greatest of {len(rows):,}"
        kept = sorted(range(len(rows)), key=lambda place: -rows[place][1])[:_MOST_ROWS]
        rows = [rows[place] for place in sorted(kept)]
    rows = [(label if len(label) <= _LONGEST_LABEL else f"{label[: _LONGEST_LABEL - 1]}…", n) for label, n in rows]
    left, most = _LETTER * max(len(label) for label, _ in rows) + 12, max(1, *(count for _, count in rows))
    parts = [f'<title>{escape(title)}</title><text y="13" font-weight="bold">{escape(title)}</text>']
    for place, (label, count) in enumerate(rows, 1):
        top, length = _ROW * place + 4, max(_BAR * count / most, 1) if count else 0
        parts.append(
            f'<text x="{left - 6}" y="{top + 11}" text-anchor="end">{escape(label)}</text>'
            f'<rect x="{left}" y="{top}" width="{length:.1f}" height="{_ROW - 4}" fill="#3b7dd8"/>'
            f'<text x="{left + length + 6:.1f}" y="{top + 11}">{count:,}</text>'
        )
    size = f'width="{left + _BAR + 160}" height="{_ROW * (len(rows) + 1) + 4}"'
    style = 'font-family="monospace" font-size="11" fill="currentColor"'
    return f'<svg xmlns="http://www.w3.org/2000/svg" role="img" {size} {style}>{"".join(parts)}</svg>'


def page(text: str, fields: Mapping[str, Any], svg: str | None) -> str:
    """The text, and under it the command's own plot, the histogram or the loads."""
    plot = ""
    if svg is not None:
        plot = f'<img alt="the costs, plotted" src="data:image/svg+xml;base64,{b64encode(svg.encode()).decode()}"/>'
    elif any(histogram := fields.get("histogram") or []):
        worst = max(cost for cost, pairs in enumerate(histogram) if pairs)
        plot = _bars("pairs, by the workers that move", [(str(cost), histogram[cost]) for cost in range(worst + 1)])
    elif fields.get("loads"):
        plot = _bars("keys of each backend, with all live", list(zip(fields["names"], fields["loads"], strict=True)))
    # The classes keep MathJax from reading a name between dollar signs as a formula.
    return f'<div class="tex2jax_ignore mathjax_ignore"><pre>{escape(text)}</pre>{plot}</div>'
