"""How results show in a notebook: a short table and a chart, with no script and no style sheet."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

HEADING_WIDTH = 12  # of a summary
MOST_ROWS = 12
COLORS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")  # Okabe and Ito's
WIDTH, HEIGHT, LEFT, RIGHT, TOP, BOTTOM = 480, 230, 64, 100, 24, 40  # of a chart and its margins, in pixels

Lines = Mapping[str, Sequence[tuple[float, float]]]


def _escaped(value: object) -> str:
    # Jupyter would typeset what stands between two dollar signs, but not across an element.
    return html.escape(str(value)).replace("$", "<span>$</span>")


def _amount(value: float) -> str:
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.3g}"


def _percent(ratio: float) -> str:
    return f"{math.floor(1000 * ratio + 1e-9) / 10:g}%"


def _table(rows: Iterable[Sequence[object]], header: Sequence[str] = ()) -> str:
    def row(cells: Sequence[object], tag: str) -> str:
        style = "text-align:left;white-space:pre-wrap"
        return "<tr>" + "".join(f'<{tag} style="{style}">{_escaped(one)}</{tag}>' for one in cells) + "</tr>"

    body = "".join(row(cells, "td") for cells in rows)
    return f"<table>{row(header, 'th') if header else ''}{body}</table>"


def _axis_end(largest: float) -> float:
    """A round number from `largest` up, whose quarters are round too."""
    unit = 10.0 ** math.floor(math.log10(largest)) if largest > 0 else 1
    return next(unit * step for step in (1, 2, 4, 6, 8, 10) if unit * step >= largest)


def _text(x: float, y: float, anchor: str, words: str, color: str = "currentColor") -> str:
    return f'<text x="{x:.1f}" y="{y:.1f}" text-anchor="{anchor}" fill="{color}">{html.escape(words)}</text>'


def _chart(lines: Lines, x_title: str, y_title: str) -> str:
    points = [point for line in lines.values() for point in line]
    if not points:
        return ""
    x_end, y_end = (_axis_end(max(values)) for values in zip(*points))
    right, bottom = WIDTH - RIGHT, HEIGHT - BOTTOM

    def at(x: float, y: float) -> tuple[float, float]:
        return LEFT + x / x_end * (right - LEFT), bottom - y / y_end * (bottom - TOP)

    parts = [_text(0, 12, "start", y_title), _text((LEFT + right) / 2, HEIGHT - 4, "middle", x_title)]
    for quarter in range(5):
        x, y = at(x_end * quarter / 4, y_end * quarter / 4)
        parts += [f'<path d="M{LEFT} {y:.1f}H{right}" stroke="currentColor" opacity="0.2"/>',
                  _text(LEFT - 6, y + 4, "end", _amount(y_end * quarter / 4)),
                  _text(x, bottom + 16, "middle", _amount(x_end * quarter / 4))]
    for number, (name, line) in enumerate(lines.items()):
        color = COLORS[number % len(COLORS)]
        places = [at(*point) for point in line]
        path = " ".join(f"{x:.1f},{y:.1f}" for x, y in places)
        parts.append(f'<polyline points="{path}" fill="none" stroke="{color}" stroke-width="2"/>')
        parts += [f'<circle cx="{x:.1f}" cy="{y:.1f}" r="2.5" fill="{color}"/>' for x, y in places]
        parts.append(_text(right + 8, TOP + 14 * (len(lines) - number), "start", name, color))
    return (f'<svg role="img" aria-label="{y_title} against {x_title}" width="{WIDTH}" font-size="11" '
            f'viewBox="0 0 {WIDTH} {HEIGHT}" style="max-width:100%">{"".join(parts)}</svg>')


def result_html(result: Any) -> str:
    """The summary as a table, and what a smaller budget would reach or else what each seed adds."""
    rows = [(line[:HEADING_WIDTH].strip(), line[HEADING_WIDTH:]) for line in repr(result).split("\n") if line]
    if result.get("curve"):
        points = [(point.user_budget, point.spread) for point in result.curve]
        chart = _chart({"": points}, "User budget", "Reach")
    else:
        losses = [user.contribution for user in result.get("explanation", {}).get("users", [])]
        points = list(enumerate(sorted(losses, reverse=True), 1))
        chart = _chart({"": points}, "Seed users, best first", "Contribution")
    return f"<div>{_table(rows)}{chart}</div>"


def sweep_html(sweep: Any) -> str:
    cells = sweep.cells
    has_sums = "budget" in cells[0]
    has_providers = sweep.network.providers > 0 and not has_sums
    budget = "budget" if has_sums else "user_budget"
    rows = [[f"{cell.provider_budget:g}"] * has_providers
            + [f"{cell[budget]:g}", "{} ({} to {})".format(*map(_amount, cell.spread.values())),
               _percent(cell.guarantee.ratio) if cell.spread.estimate > 0 else "none"]
            for cell in cells]
    if len(rows) > MOST_ROWS:
        rows[MOST_ROWS // 2:-MOST_ROWS // 2] = [["…"] * len(rows[0])]
    lines: dict[str, list[tuple[float, float]]] = {}
    by_users = len({cell.user_budget for cell in cells}) > 1 or not has_providers
    for cell in cells:
        name = f"providers: {cell.provider_budget:g}" if by_users and has_providers else ""
        lines.setdefault(name, []).append(
            (cell[budget] if by_users else cell.provider_budget, cell.spread.estimate))
    headings = ["Providers"] * has_providers + ["Budget" if has_sums else "Users", "Reach", "Guarantee"]
    table = _table(rows, headings)
    chart = _chart(lines, "Budget" if has_sums else "User budget" if by_users else "Provider budget", "Reach")
    stop = "" if sweep.run.complete else f"<p>Ended early by: {_escaped(sweep.run.stopped_by)}</p>"
    return f"<div>{table}{stop}{chart}</div>"


def learnt_html(learnt: Any) -> str:
    """The scores, and the sentences around them in the summary."""
    rows = [(name.replace("_", " "), f"{score['log_loss']:.5f}", f"{score['auc']:.3f}")
            for name, score in (learnt.held_out or {}).items()
            if isinstance(score, Mapping) and "auc" in score]
    findings = [line.split("  ", 1) for line in repr(learnt).splitlines()
                if line.startswith(("Held out", "Ties", "Order", "A plan", "Verdict"))]
    table = _table(rows, ["Probabilities", "Log loss", "AUC"]) if rows else ""
    sentences = "".join(f"<p><b>{heading}</b> {_escaped(text.strip())}</p>" for heading, text in findings)
    return f"<div>{table}{sentences}</div>"
