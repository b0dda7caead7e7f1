"""A result for the eye. The words are the host's, so that Python and the terminal say the same."""

import re
from collections.abc import Callable, Mapping, Sequence
from html import escape
from typing import Any

_TABLE_HEAD = re.compile(r"  variable +value .*line \d+")
# The host writes an end of an interval that has no bound as this.
_UNBOUNDED = 1e300


def reworded(words: str, reword: Callable[[str], str]) -> str:
    """Reword an answer, and keep the columns of its table in line."""
    lines = words.split("\n")
    head = next((i for i, line in enumerate(lines) if _TABLE_HEAD.match(line)), None)
    if head is None:
        return reword(words)
    after = next(i for i in range(head, len(lines)) if lines[i][:1].strip())
    for cell in reversed(list(re.finditer(r"line \d+ *", lines[head]))):
        start, end = cell.span()
        title = (reword(cell[0].rstrip()) + "   ").ljust(end - start)
        for i in range(head - 1, after):
            # A title above may run on across the columns.
            if i != head and lines[i][end - 2 : end] == "  ":
                lines[i] = lines[i][:end] + " " * (len(title) - (end - start)) + lines[i][end:]
        lines[head] = lines[head][:start] + title + lines[head][end:]
    table = [line.rstrip() for line in lines[head - 1 : after]]
    return "\n".join([*map(reword, lines[: head - 1]), *table, *map(reword, lines[after:])])


def html(result: Mapping[str, Any], words: str) -> str:
    """Return the verdict, the designs, what holds the answer back, and all the words behind a fold."""
    parts = [f"<p><strong>{escape(words.partition(chr(10))[0])}</strong></p>"]
    if result["diagnosis"]:
        parts.append("<ul>" + "".join(f"<li>{escape(line)}</li>" for line in result["diagnosis"]) + "</ul>")
    if len(result.get("front", [])) > 1:
        parts.append(_designs(result, result["front"], "point"))
    if result["solution"]:
        parts.append(_table(result))
    if result.get("alternatives"):
        parts.append(_designs(result, result["alternatives"], "alternative"))
    parts += [f"<p>{escape(note)}</p>" for note in result["notes"]]
    if result["prices"]:
        parts.append("<ul>" + "".join(f"<li>{escape(price['words'])}</li>" for price in result["prices"]) + "</ul>")
    parts.append(f"<details><summary>Nearest rows, models and checks</summary><pre>{escape(words)}</pre></details>")
    return "\n".join(parts)


def objectives(result: Mapping[str, Any], design: Mapping[str, Any]) -> dict[str, float]:
    """Return a design's one objective, or those of a trade-off under their formulas."""
    if "objectives" not in design:
        return {"objective": design["objective"]}
    titles = [f"{'maximize' if o['maximize'] else 'minimize'} {o['formula']}" for o in result["problem"]["objectives"]]
    return dict(zip(titles, design["objectives"], strict=True))


def _designs(result: Mapping[str, Any], designs: Sequence[Mapping[str, Any]], title: str) -> str:
    def cells(design: Mapping[str, Any]) -> list[tuple[Any, Any]]:
        predicted = [(name, estimate["predicted"]) for name, estimate in design["outcomes"].items()]
        return [*objectives(result, design).items(), *design["x"].items(), *predicted]

    rows = [
        [f"{number} (knee)" if design["x"] == result["solution"]["x"] else str(number)]
        + [_cell(value) for _, value in cells(design)]
        for number, design in enumerate(designs, 1)
    ]
    return _grid([title, *(str(name) for name, _ in cells(designs[0]))], rows)


def _table(result: Mapping[str, Any]) -> str:
    solution, best = result["solution"], result["best_row"]
    measured = {**best["x"], **best["outcomes"]} if best else {}
    bounds = best.get("bounds", {}) if best else {}

    def row(name: Any, value: Any, interval: str = "") -> list[str]:
        beside = bounds.get(name, "") + _cell(measured[name]) if name in measured else ""
        return [str(name), _cell(value), interval, beside]

    rows = [row(name, value) for name, value in solution["x"].items()]
    for name, estimate in solution["outcomes"].items():
        interval = f"{_cell(estimate['lower'])} to {_cell(estimate['upper'])}"
        rows.append(row(name, estimate["predicted"], "" if solution["verdict"] == "unchecked" else interval))
    for name, value in objectives(result, solution).items():
        rows.append([name, _cell(value), "", _cell(objectives(result, best)[name]) if best else ""])
    titles = ["", "knee" if len(result.get("front", [])) > 1 else "design", "interval"]
    if best:
        titles.append(f"best measured row ({best['row'] if 'row' in best else 'line ' + str(best['line'])})")
    return _grid(titles, rows)


def _grid(titles: Sequence[str], rows: Sequence[Sequence[str]]) -> str:
    body = "".join(_row(cells[: len(titles)], "td") for cells in rows)
    return f'<table class="dataframe"><thead>{_row(titles, "th")}</thead><tbody>{body}</tbody></table>'


def _row(cells: Sequence[str], tag: str) -> str:
    first, *others = map(escape, cells)
    return f"<tr><th>{first}</th>" + "".join(f"<{tag}>{cell}</{tag}>" for cell in others) + "</tr>"


def _cell(value: Any) -> str:
    if not isinstance(value, float):
        return str(value)
    return f"{value:.6g}" if abs(value) < _UNBOUNDED else "∞" if value > 0 else "−∞"
