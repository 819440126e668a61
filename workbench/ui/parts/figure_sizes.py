"""How the charts of a scene share the stage, as CSS."""

from collections.abc import Sequence

from workbench.plots.chart import Chart

ROW_STYLES = {
    "flex": "3 1 420px",
    "min-width": "0",
    "flex-wrap": "wrap",
    "justify-content": "center",
    "container-type": "inline-size",
    "gap": "12px 1%",
}
_HEIGHT = "var(--figure-height, clamp(300px, 100vh - 290px * var(--scale, 1), 820px))"
_PHONE_HEIGHT = "340px"
# What a title and the axes add to a square's height, beyond what they add to its width.
_HEADING = "2.5em"


def is_companion(chart: Chart, charts: Sequence[Chart]) -> bool:
    """A picture of the integrand is small beside a plot."""
    return chart.square and chart.layers[0].kind == "image" and _has_plot(charts)


def _has_plot(charts: Sequence[Chart]) -> bool:
    return not all(each.square for each in charts)


def _rule(width: str, height: str) -> str:
    """Only `!important` overrides the size that Bokeh sets."""
    size = f"width: {width} !important; height: {height} !important; max-width: none !important; min-width: 0;"
    return f":host {{ flex: none !important; {size} }}"


def size_rules(chart: Chart, charts: Sequence[Chart]) -> str:
    """For one of `charts`, on a wide stage and on a narrow one."""
    main = [each for each in charts if not is_companion(each, charts)]
    if is_companion(chart, charts):
        wide, narrow = _rule("25cqw", f"min({_HEIGHT}, 25cqw + 5em)"), _rule("220px", "250px")
    else:
        across = 2 if len(main) == 4 else min(len(main), 3)
        share = f"{(100.9 if len(main) == len(charts) else 74.5) / across - 1:.2f}cqw"
        tallest = _HEIGHT if len(main) == across else f"max(240px, {_HEIGHT} / 2)"
        if _has_plot(main):
            wide = _rule(share, f"min({tallest}, max(340px, 1.15 * {share}))")
        else:
            wide = _rule(f"min({share}, {tallest})", f"min({tallest}, {share} + {_HEADING})")
        narrow = _rule("min(100cqw, 320px)" if chart.square else "100cqw", _PHONE_HEIGHT)
    # One chart alone keeps its height beside a table.
    when = "@media (max-width: 600px)" if len(charts) == 1 else "@container (max-width: 560px)"
    return f"{wide} {when} {{ {narrow} }}"
