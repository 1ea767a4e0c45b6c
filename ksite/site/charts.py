"""The Altair charts. Each kind is built once, and a page's script hands it that page's data.

Colours are CSS variables, so a drawn chart follows the theme. All dates are UTC.
"""

from typing import Any

import altair as alt

INK, FAINT, GRID = "var(--ks-ink)", "var(--ks-faint)", "var(--ks-grid)"
UP, DOWN, MARK = "var(--ks-up)", "var(--ks-down)", "var(--ks-mark)"
LINES = [f"var(--ks-line-{number})" for number in range(1, 8)]
HEAT = [f"var(--ks-heat-{number})" for number in range(1, 8)]
HEAT_STEPS = [-0.1, -0.05, -0.015, 0.015, 0.05, 0.1]
HEIGHT = 260

Layers = alt.LayerChart | alt.FacetChart  # what alt.layer is declared to return


def chart_specs(k_scale: float) -> dict[str, dict[str, Any]]:
    charts = {
        "cases": cases("linear"),
        "cases-log": cases("log"),
        "growth": growth(k_scale),
        "plot": plot(),
        "heatmap": heatmap(),
    }
    return {name: _spec(chart) for name, chart in charts.items()}


def cases(scale: str) -> Layers:
    """Counts with their mean and the outlook. A log axis leaves out zeros and draws the rest."""

    def y(field: str) -> alt.Y:
        axis = alt.Axis(format="~s", labelExpr="datum.value < 1 ? datum.value : datum.label")
        return alt.Y(f"{field}:Q", title=None, axis=axis, scale={"type": scale})

    rows = alt.Chart().encode(x=_time("time"))
    if scale == "log":
        rows = rows.transform_calculate(
            cases="datum.cases > 0 ? datum.cases : null", mean="datum.mean > 0 ? datum.mean : null"
        )
    tooltip = [
        alt.Tooltip("date:N", title="Date"),
        alt.Tooltip("count:N", title="Reported"),
        alt.Tooltip("average:N", title="Mean"),
        alt.Tooltip("note:N", title="Note"),
    ]
    counts = rows.encode(y=y("cases"))
    ahead = alt.Chart(alt.NamedData("outlook")).encode(x=_time("time"))
    return alt.layer(
        counts.transform_filter("!datum.provisional")
        .mark_circle(size=16, color=FAINT, opacity=0.8, clip=True)
        .add_params(_zoom()),
        counts.transform_filter("datum.provisional").mark_point(
            size=45, color=INK, strokeWidth=1.2, clip=True
        ),
        rows.transform_filter("!datum.unsettled")
        .mark_line(color=DOWN, strokeWidth=2.2, clip=True)
        .encode(y=y("mean")),
        counts.transform_filter("datum.artefact").mark_point(
            shape="diamond", size=90, color=MARK, strokeWidth=2, clip=True
        ),
        ahead.mark_area(color=DOWN, opacity=0.14, clip=True).encode(y=y("low95"), y2="high95:Q"),
        ahead.mark_area(color=DOWN, opacity=0.28, clip=True).encode(y=y("low50"), y2="high50:Q"),
        ahead.mark_line(color=DOWN, strokeDash=[4, 3], clip=True).encode(y=y("median")),
        _hover(tooltip),
        data=alt.NamedData("rows"),
    )


def growth(k_scale: float) -> Layers:
    """K and K′ on the scale common to all regions, and the newest days, where K is not known."""

    def y(field: str) -> alt.Y:
        scale = alt.Scale(domain=[-k_scale, k_scale], clamp=True)
        return alt.Y(f"{field}:Q", title=None, scale=scale, axis=alt.Axis(format=".2~f"))

    rows = alt.Chart().encode(x=_time("time"))
    troughs = rows.transform_filter("datum.tau").encode(y=y("K"))
    unknown = alt.Chart(alt.NamedData("unknown"))
    tooltip = [
        alt.Tooltip("date:N", title="Date"),
        alt.Tooltip("rate:N", title="K"),
        alt.Tooltip("bend:N", title="K′"),
        alt.Tooltip("known:N", title="K as known that day"),
    ]
    return alt.layer(
        unknown.mark_rect(color=FAINT, opacity=0.25, clip=True).encode(x=_time("from"), x2="to:T"),
        rows.transform_calculate(positive="isValid(datum.K) ? max(datum.K, 0) : null")
        .mark_area(color=UP, opacity=0.4, clip=True)
        .encode(y=y("positive")),
        alt.Chart(alt.InlineData([{"zero": 0}])).mark_rule(color=FAINT).encode(y=y("zero")),
        rows.transform_calculate(tenfold="isValid(datum.K_prime) ? 10 * datum.K_prime : null")
        .mark_line(color=DOWN, strokeWidth=1.2, strokeDash=[4, 2], clip=True)
        .encode(y=y("tenfold")),
        rows.mark_line(color=INK, strokeWidth=1.8, clip=True).encode(y=y("K")).add_params(_zoom()),
        troughs.mark_point(shape="triangle-up", filled=True, size=55, color=MARK, clip=True),
        troughs.transform_calculate(label="'τ ' + round(datum.tau)")
        .mark_text(dy=14, color=INK, fontSize=11, clip=True)
        .encode(text="label:N"),
        _hover(tooltip),
        data=alt.NamedData("rows"),
    )


def plot() -> Layers:
    """Named lines and points. The script sets the axes' titles and kinds, and the names."""
    legend = alt.Legend(title=None, orient="bottom", labelLimit=280, symbolSize=260)
    rows = alt.Chart().encode(
        color=alt.Color("name:N", scale=alt.Scale(range=LINES), legend=legend),
        tooltip=[alt.Tooltip("name:N", title="Series"), alt.Tooltip("at:N", title="At"), "value:N"],
    )
    lines = rows.encode(
        strokeDash=alt.StrokeDash("name:N", legend=legend),
        detail="trace:N",
        order="order:Q",
    )
    return alt.layer(
        rows.transform_filter("datum.role == 'points'")
        .mark_point(size=28, filled=True, opacity=0.7)
        .encode(shape=alt.Shape("name:N", legend=legend)),
        lines.transform_filter("datum.role == 'part'").mark_line(strokeWidth=1, clip=True),
        lines.transform_filter("datum.role == 'line'").mark_line(strokeWidth=2, clip=True),
        data=alt.NamedData("rows"),
    ).encode(x=alt.X("x:Q"), y=alt.Y("y:Q"))


def heatmap() -> Layers:
    cells = alt.Chart().encode(
        y=alt.Y("region:N", sort=None, title=None, axis=alt.Axis(labelLimit=110, ticks=False)),
        tooltip=[
            alt.Tooltip("region:N", title="Region"),
            alt.Tooltip("date:N", title="Week to"),
            alt.Tooltip("K:Q", format="+.3f"),
        ],
    )
    colour = alt.Color(
        "K:Q",
        scale=alt.Scale(type="threshold", domain=HEAT_STEPS, range=HEAT),
        legend=alt.Legend(orient="top", title="K", gradientLength=200, format="+.3~f"),
    )
    return alt.layer(
        cells.mark_rect().encode(x=_time("from"), x2="to:T", color=colour),
        cells.transform_filter(f"datum.K >= {HEAT_STEPS[3]}")
        .mark_circle(size=5, color=INK, opacity=0.8)
        .encode(x=_time("middle")),
        data=alt.NamedData("rows"),
    )


def _time(field: str) -> alt.X:
    axis = alt.Axis(grid=False, tickCount=alt.ExprRef("ceil(width / 110)"), format="%Y-%m-%d")
    return alt.X(f"{field}:T", title=None, scale=alt.Scale(type="utc"), axis=axis)


def _zoom() -> alt.Parameter:
    """A plain wheel is left to scroll the page."""
    wheel = "wheel![event.ctrlKey || event.metaKey]"
    return alt.selection_interval(name="zoom", bind="scales", encodings=["x"], zoom=wheel)


def _hover(tooltip: list[alt.Tooltip]) -> alt.Chart:
    """An unseen band over each period, so that the pointer need not find a point."""
    band: alt.Chart = alt.Chart().mark_rect(opacity=0, clip=True)
    return band.encode(x=_time("from"), x2="to:T", tooltip=tooltip)


def _spec(chart: Layers) -> dict[str, Any]:
    text = {"labelColor": INK, "titleColor": INK, "labelFontSize": 11, "titleFontWeight": "normal"}
    styled: Layers = chart.properties(
        width="container", autosize=alt.AutoSizeParams(type="fit-x", contains="padding")
    ).configure(
        background="transparent",
        aria=False,
        view={"stroke": None, "continuousHeight": HEIGHT},
        axis={
            **text,
            "gridColor": GRID,
            "labelSeparation": 8,
            "domainColor": FAINT,
            "tickColor": FAINT,
        },
        axisQuantitative={"tickCount": 6},
        legend=text,
    )
    return styled.to_dict(validate=False)
