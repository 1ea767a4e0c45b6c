"""The Altair charts. Each kind is built once, and a page's script hands it that page's data.

The script also sets the domains and the unit, writes each row's `tip`, and lends the functions
that put dates and numbers into the reader's language. Colours are CSS variables, so a drawn chart
follows the theme. All dates are UTC. The specifications are cached by this file's digest, so it
must import nothing of ksite's.
"""

from typing import Any, Literal

import altair as alt

INK, FAINT, GRID = "var(--ks-ink)", "var(--ks-faint)", "var(--ks-grid)"
UP, DOWN, MARK = "var(--ks-up)", "var(--ks-down)", "var(--ks-mark)"
LINES = [f"var(--ks-line-{number})" for number in range(1, 8)]
HEAT = [f"var(--ks-heat-{number})" for number in range(1, 8)]
HEAT_STEPS = [-0.1, -0.05, -0.015, 0.015, 0.05, 0.1]
TEXT = {"labelColor": INK, "titleColor": INK, "labelFontSize": 11, "titleFontWeight": "normal"}
RULES = {"gridColor": GRID, "domainColor": FAINT, "tickColor": FAINT}
CONFIG = {
    "background": "transparent",
    "aria": False,
    "view": {"stroke": None, "continuousWidth": 300, "continuousHeight": 260},
    "axis": TEXT | RULES | {"labelSeparation": 8},
    "line": {"strokeJoin": "round"},
    "axisQuantitative": {"tickCount": 6},
    "legend": TEXT | {"gradientLength": 200},
    "title": {"color": INK, "fontSize": 12, "fontWeight": "normal", "anchor": "start"},
}
# A row's own `fill` and `alpha`.
PAINT = {"fill": alt.Fill("fill:N", scale=None), "opacity": alt.Opacity("alpha:Q", scale=None)}

Scale = Literal["linear", "log"]
Layers = alt.LayerChart | alt.FacetChart  # what alt.layer is declared to return


def chart_specs() -> dict[str, dict[str, Any]]:
    kinds = (expected, seasons, hindsight, growth, plot, heatmap)
    charts = {"cases": cases("linear"), "cases-log": cases("log")}
    charts |= {kind.__name__: kind() for kind in kinds}
    return {name: _spec(chart) for name, chart in charts.items()}


def cases(scale: Scale) -> Layers:
    """Reports with their mean, past alerts and the outlook."""
    rows = _rows().encode(x=_time("time"))
    counts = rows.encode(y=_amount("cases", scale))
    dots = counts.transform_filter("!datum.provisional")
    return alt.layer(
        _rows("episodes").mark_rect().encode(x=_time("from"), x2="to:T", **PAINT),
        dots.mark_circle(size=16, color=FAINT, opacity=0.8).add_params(_zoom()),
        counts.transform_filter("datum.provisional").mark_point(size=45, color=INK),
        rows.mark_line(color=DOWN, strokeWidth=2.2).encode(y=_amount("mean", scale)),
        counts.transform_filter("datum.artefact").mark_point(shape="diamond", size=90, color=MARK),
        _hidden(rows, scale),
        *_fan(_rows("outlook").encode(x=_time("time")), scale),
        _hover("tips"),
    )


def expected() -> Layers:
    """Weeks as bars, over the band of what was expected."""
    rows = _rows()
    weeks, floor = rows.encode(x=_time("time")), alt.datum(0)
    return alt.layer(
        rows.mark_rect(color=FAINT, opacity=0.25).encode(
            x=_time("from"), x2="to:T", y=_amount("high"), y2=floor
        ),
        rows.mark_rect().encode(
            x=_time("left"), x2="right:T", y=_amount("cases"), y2=floor, **PAINT
        ),
        weeks.mark_line(color=INK, strokeWidth=1.4).encode(y=_amount("mean")),
        weeks.transform_filter("datum.flagged")
        .mark_point(shape="triangle-up", filled=True, size=45, yOffset=-8, color=UP, opacity=1)
        .encode(y=_amount("cases")),
        _hover("rows"),
    )


def seasons() -> Layers:
    """Every season on the present one's calendar, over the bands of the levels."""
    rows = _rows().encode(x=_time("time", "monthLabel"), y=_amount("value"), detail="season:N")
    bands = _rows("bands").encode(y=_amount("high"))
    present = rows.transform_filter("datum.age == 0")
    return alt.layer(
        bands.mark_rect().encode(y2="low:Q", **PAINT),
        rows.transform_filter("datum.age > 1").mark_line(color=FAINT, strokeWidth=1.2),
        rows.transform_filter("datum.age == 1").mark_line(
            color=INK, strokeWidth=1.4, strokeDash=[5, 3]
        ),
        present.mark_line(color=DOWN, strokeWidth=3),
        present.transform_filter("!datum.provisional").mark_circle(size=24, color=DOWN, opacity=1),
        present.transform_filter("datum.provisional").mark_point(size=60, color=INK),
        _hidden(present),
        bands.transform_filter("datum.name")
        .mark_text(x="width", dx=-4, dy=3, align="right", baseline="top", color=INK)
        .encode(text="name:N"),
        _hover("tips", "monthLabel"),
    )


def hindsight() -> Layers:
    """Past outlooks, and what happened."""
    rows = _rows().encode(x=_time("time"))
    happened = rows.mark_circle(size=30, color=INK, opacity=1).encode(y=_amount("observed"))
    return alt.layer(*_fan(rows), happened, _hover("rows"))


def growth() -> Layers:
    """K and K′ on the scale common to all regions, and the newest days, where K is not known."""
    rows = _rows().encode(x=_time("time"))
    troughs = rows.transform_filter("datum.tau").encode(y=_amount("K"))
    return alt.layer(
        _rows("unknown").mark_rect(color=FAINT, opacity=0.25).encode(x=_time("from"), x2="to:T"),
        rows.transform_calculate(positive="isValid(datum.K) ? max(datum.K, 0) : null")
        .mark_area(color=UP, opacity=0.4)
        .encode(y=_amount("positive")),
        alt.Chart(alt.InlineData([{"zero": 0}])).mark_rule(color=FAINT).encode(y=_amount("zero")),
        rows.transform_calculate(tenfold="isValid(datum.K_prime) ? 10 * datum.K_prime : null")
        .mark_line(color=DOWN, strokeWidth=1.2, strokeDash=[4, 2])
        .encode(y=_amount("tenfold")),
        rows.mark_line(color=INK, strokeWidth=1.8).encode(y=_amount("K")).add_params(_zoom()),
        troughs.mark_point(shape="triangle-up", filled=True, size=55, color=MARK),
        troughs.mark_text(dy=14, color=INK).encode(text="text:N"),
        _hover("rows"),
    )


def plot() -> Layers:
    """Named lines and points. The script sets the axes' titles and kinds, and the names."""
    legend = alt.Legend(title=None, orient="bottom", labelLimit=280, symbolSize=260)
    colour = alt.Color("name:N", scale=alt.Scale(range=LINES), legend=legend)
    rows = _rows().encode(color=colour, tooltip="tip:N")
    dash = alt.StrokeDash("name:N", legend=legend)
    lines = rows.encode(strokeDash=dash, detail="trace:N", order="order:Q")
    return alt.layer(
        rows.transform_filter("datum.role == 'points'")
        .mark_point(size=28, filled=True, opacity=0.7, clip=False)
        .encode(shape=alt.Shape("name:N", legend=legend)),
        lines.transform_filter("datum.role == 'part'").mark_line(strokeWidth=1),
        lines.transform_filter("datum.role == 'line'").mark_line(strokeWidth=2),
    ).encode(x=_time("x"), y=_amount("y"))


def heatmap() -> Layers:
    names = alt.Axis(labelLimit=110, ticks=False)
    cells = _rows().encode(y=alt.Y("region:N", sort=None, title=None, axis=names), tooltip="tip:N")
    steps = f"abs(datum.value) > {HEAT_STEPS[3]} ? numberLabel(datum.value) : ''"
    colour = alt.Color(
        "K:Q",
        scale=alt.Scale(type="threshold", domain=HEAT_STEPS, range=HEAT),
        legend=alt.Legend(orient="top", title="K", labelExpr=steps),
    )
    return alt.layer(
        cells.mark_rect().encode(x=_time("from"), x2="to:T", color=colour),
        cells.transform_filter(f"datum.K >= {HEAT_STEPS[3]}")
        .mark_circle(size=5, color=INK, opacity=0.8)
        .encode(x=_time("time")),
    )


def _rows(name: str = "rows") -> alt.Chart:
    return alt.Chart(alt.NamedData(name))


def _time(field: str, label: str = "dateLabel") -> alt.X:
    text = f"{label}(datum.value, domain('x'), datum.index)"
    axis = alt.Axis(grid=False, tickCount=alt.ExprRef("ceil(width / 90)"), labelExpr=text)
    return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc"), axis=axis)


def _amount(field: str, scale: Scale = "linear") -> alt.Y:
    axis = alt.Axis(labelExpr="datum.label ? numberLabel(datum.value) : ''")
    return alt.Y(f"{field}:Q", title=None, axis=axis, scale=alt.Scale(type=scale))


def _fan(weeks: alt.Chart, scale: Scale = "linear") -> list[alt.Chart]:
    return [
        weeks.mark_area(color=DOWN, opacity=0.14).encode(y=_amount("low95", scale), y2="high95:Q"),
        weeks.mark_area(color=DOWN, opacity=0.28).encode(y=_amount("low50", scale), y2="high50:Q"),
        weeks.mark_line(color=DOWN, strokeDash=[4, 3]).encode(y=_amount("median", scale)),
    ]


def _hidden(rows: alt.Chart, scale: Scale = "linear") -> alt.Chart:
    """A count that is only known to be under a limit, as a bar over all that it may be."""
    hidden = rows.transform_filter("datum.under")
    bars: alt.Chart = hidden.mark_rule(color=FAINT, strokeWidth=2, opacity=0.4)
    return bars.encode(y=_amount("under", scale), y2=alt.value("height"))


def _zoom() -> alt.Parameter:
    """A plain wheel is left to scroll the page."""
    wheel = "wheel![event.ctrlKey || event.metaKey]"
    return alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom=wheel)


def _hover(name: str, label: str = "dateLabel") -> alt.Chart:
    """An unseen band over each period, so that the pointer need not find a point."""
    band: alt.Chart = _rows(name).mark_rect(opacity=0)
    return band.encode(x=_time("from", label), x2="to:T", tooltip="tip:N")


def _spec(chart: Layers) -> dict[str, Any]:
    size = {"width": "container", "autosize": {"type": "fit-x", "contains": "padding"}}
    spec = chart.to_dict(validate=False)
    for layer in spec["layer"]:
        layer["mark"].setdefault("clip", True)
    return spec | size | {"config": CONFIG}
