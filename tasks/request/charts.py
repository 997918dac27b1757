"""The request's charts, as pictures that any Word can show."""

import io
import threading
import warnings
from collections.abc import Iterator
from functools import cache
from typing import Any

import pandas as pd
from matplotlib import font_manager, rc_context
from matplotlib.axes import Axes
from matplotlib.dates import AutoDateLocator, DateFormatter
from matplotlib.figure import Figure

from settlewatch.language import tr
from settlewatch.prediction import METHODS
from settlewatch.text import printable
from tasks.report.night import Night
from tasks.report.results import Results
from tasks.report.verdict_grids import method_title

WIDTH_CM = 17.0
_INK = "#1d2935"
# As in the report: Okabe and Ito's colours, each with its own dashes for print in black and white.
_PENS: dict[str, dict[str, Any]] = {
    "forecast": {"color": "#0072b2", "linewidth": 1.6},
    "hyperbolic": {"color": "#d55e00", "linestyle": "--"},
    "three_point": {"color": "#009e73", "linestyle": ":"},
    "asaoka": {"color": "#b0569a", "linestyle": "-."},
}
_CJK_FONTS = (
    "Microsoft YaHei",
    "SimHei",
    "PingFang SC",
    "Hiragino Sans GB",
    "Noto Sans CJK SC",
    "Noto Sans CJK JP",
    "WenQuanYi Micro Hei",
    "Malgun Gothic",
)
_drawing = threading.Lock()  # Matplotlib's settings are the whole process's


def charts(results: Results, night: Night) -> list[tuple[str, bytes]]:
    """(caption, PNG) for the zone's plates together, and then for each."""
    style: Any = {"font.family": _fonts(), "font.size": 8, "text.parse_math": False}
    style |= {"lines.linewidth": 1.1, "axes.grid": True, "grid.color": "#e8ecf0"}
    with _drawing, rc_context(style), warnings.catch_warnings():
        # With no font for a script, the captions, which Word sets, still name each chart.
        warnings.filterwarnings("ignore", "Glyph .* missing")
        return [(caption, _png(figure)) for caption, figure in _figures(results, night)]


def _figures(results: Results, night: Night) -> Iterator[tuple[str, Figure]]:
    readings, curves, loads = (
        results.table(n).to_pandas() for n in ("readings", "curves", "loads")
    )
    if readings.empty:
        return
    figure = _figure(7.5)
    axes = figure.subplots()
    for plate in night.plates:
        used = readings[(readings["plate"] == plate["plate"]) & readings["flag"].isna()]
        axes.plot(used["date"], used["settlement_mm"], label=f" {printable(plate['plate'])}")
    _finish(figure, axes)
    yield tr("Settlement of each plate"), figure
    for plate in night.plates:
        own, fitted, load = (t[t["plate"] == plate["plate"]] for t in (readings, curves, loads))
        figure = _plate(
            own, fitted, load, loads[loads["plate"].isna()], plate["constant_load_start"]
        )
        caption = tr("Plate {plate}", plate=plate["plate"])
        yield caption + (f" ({tr('Retired')})" if plate["retired"] else ""), figure


def _plate(
    readings: pd.DataFrame, curves: pd.DataFrame, own: pd.DataFrame, shared: pd.DataFrame, full: Any
) -> Figure:
    panels = []
    for column, title in (("fill_m", tr("Fill (m)")), ("vacuum_kpa", tr("Vacuum (kPa)"))):
        records = (table.dropna(subset=column) for table in (own, shared))
        panels += [(r["date"], r[column], title) for r in records if len(r)][:1]
    figure = _figure(6.2 + 1.5 * len(panels))
    ratios = [1] * len(panels) + [3]
    *above, axes = figure.subplots(len(ratios), sharex=True, squeeze=False, height_ratios=ratios)[
        :, 0
    ]
    for panel, (dates, values, title) in zip(above, panels, strict=True):
        panel.fill_between(dates, values, facecolor="#ece7df", edgecolor="#8a6a3b")
        panel.set_ylabel(title.replace(" (", "\n("))
    for method in METHODS:
        if len(curve := curves[curves["method"] == method]):
            pen = _PENS.get(method, {})
            axes.plot(curve["date"], curve["settlement_mm"], label=method_title(method), **pen)
            if method == "forecast":
                band = curve["date"], curve["low_mm"], curve["high_mm"]
                axes.fill_between(*band, color="#d6e8f3", label=tr("Forecast, 90% interval"))
    used, out = readings[readings["flag"].isna()], readings[readings["flag"].notna()]
    axes.plot(used["date"], used["settlement_mm"], ".", color=_INK, ms=3, label=tr("Readings"))
    if len(out):
        # On the edge if beyond it, so that a wild value cannot flatten the rest.
        shown = out["settlement_mm"].clip(*axes.get_ylim()) if len(used) else out["settlement_mm"]
        axes.plot(out["date"], shown, "x", color="#c0271c", label=tr("Left out"))
    if full:
        axes.axvline(full, color="#6b7886", linestyle=":", linewidth=0.8, label=tr("Full load"))
    _finish(figure, axes)
    return figure


def _figure(height_cm: float) -> Figure:
    return Figure((WIDTH_CM / 2.54, height_cm / 2.54), dpi=150, layout="constrained")


def _finish(figure: Figure, axes: Axes) -> None:
    axes.invert_yaxis()
    axes.set_ylabel(tr("Settlement (mm)"))
    axes.xaxis.set_major_formatter(DateFormatter("%Y-%m-%d"))  # type: ignore[no-untyped-call]
    axes.xaxis.set_major_locator(AutoDateLocator(minticks=3, maxticks=6))  # type: ignore[no-untyped-call]
    columns = 1 + len(axes.lines) // 15
    figure.legend(loc="outside right center", frameon=False, fontsize=7, ncols=columns)


def _png(figure: Figure) -> bytes:
    picture = io.BytesIO()
    figure.savefig(picture, format="png")
    return picture.getvalue()


@cache
def _fonts() -> list[str]:
    installed = {font.name for font in font_manager.fontManager.ttflist}
    return ["DejaVu Sans", *(name for name in _CJK_FONTS if name in installed)]
