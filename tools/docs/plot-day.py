#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""plot-day.py DAY.csv: draw one day's log of the manual's boiler house, as SVG.

Each row of the log sums up the interval that it ends, and is drawn over that interval.
"""
import csv
import itertools
import math
import sys
from typing import NamedTuple

WIDTH, HEIGHT = 720, 470
LEFT, RIGHT = 46, 704
ROW_HOURS = 10 / 60
INK, GRID, FAULT = "#333", "#ddd", "#ececec"
RED, PALE_RED, ORANGE, BLUE = "#b2341f", "#f0c4bb", "#d9902a", "#2a6fb0"

Row = dict[str, str]


class Panel(NamedTuple):
    """One of the three plots, which share the axis of time"""
    top: float
    bottom: float
    least: float
    most: float

    def y(self, value: float) -> float:
        share = (value - self.least) / (self.most - self.least)
        return self.bottom - share * (self.bottom - self.top)


def x(hours: float) -> float:
    return LEFT + (RIGHT - LEFT) * hours / 24


def end_of(row: Row) -> float:
    """In hours since midnight"""
    return int(row["time"][11:13]) + int(row["time"][14:16]) / 60


def text(left: float, base: float, words: str, anchor: str = "start") -> None:
    print(f'<text x="{left:.1f}" y="{base:.1f}" text-anchor="{anchor}">{words}</text>')


def box(begin: float, end: float, top: float, bottom: float, colour: str) -> None:
    print(f'<rect x="{x(begin):.1f}" y="{top:.1f}" width="{x(end) - x(begin):.1f}" '
          f'height="{bottom - top:.1f}" fill="{colour}"/>')


def points(panel: Panel, rows: list[Row], column: str) -> str:
    return " ".join(f"{x(end_of(row) - ROW_HOURS / 2):.1f},{panel.y(float(row[column])):.1f}"
                    for row in rows)


def draw_axes(panel: Panel, title: str, step: float) -> None:
    text(LEFT, panel.top - 9, title)
    for count in range(round((panel.most - panel.least) / step) + 1):
        value = panel.least + count * step
        print(f'<path d="M{LEFT} {panel.y(value):.1f}H{RIGHT}" stroke="{GRID}"/>')
        text(LEFT - 6, panel.y(value) + 4, f"{value:g}", "end")


def draw_boiler(rows: list[Row]) -> None:
    lows = [float(row["boiler_min (degC)"]) for row in rows if row["boiler_min (degC)"]]
    highs = [float(row["boiler_max (degC)"]) for row in rows if row["boiler_max (degC)"]]
    panel = Panel(32, 202, 2 * math.floor(min(lows) / 2), 2 * math.ceil(max(highs) / 2))
    stretches = [(known, list(stretch)) for known, stretch
                 in itertools.groupby(rows, lambda row: bool(row["boiler_mean (degC)"]))]

    for known, stretch in stretches:
        if not known:
            begin, end = end_of(stretch[0]) - ROW_HOURS, end_of(stretch[-1])
            box(begin, end, panel.top, 312, FAULT)
            text(x((begin + end) / 2), panel.top - 9, "out of range", "middle")
    draw_axes(panel, "Boiler, \u00b0C: mean, minimum and maximum", 2)
    for known, stretch in stretches:
        if known:
            print(f'<polygon fill="{PALE_RED}" points="'
                  f'{points(panel, stretch, "boiler_min (degC)")} '
                  f'{points(panel, stretch[::-1], "boiler_max (degC)")}"/>')
            print(f'<polyline fill="none" stroke="{RED}" stroke-width="1.5" '
                  f'points="{points(panel, stretch, "boiler_mean (degC)")}"/>')


def draw_bars(panel: Panel, rows: list[Row], column: str, factor: float, colour: str) -> None:
    for row in rows:
        value = float(row[column] or 0) * factor
        if value:
            box(end_of(row) - 0.85 * ROW_HOURS, end_of(row), panel.y(value), panel.bottom, colour)


def draw(rows: list[Row]) -> None:
    date = rows[0]["time"][:10]
    most_water = max(float(row["water_increase (l)"] or 0) for row in rows)
    heater = Panel(242, 312, 0, 100)
    water = Panel(352, 422, 0, 50 * max(math.ceil(most_water / 50), 1))

    print("<!-- SPDX-License-Identifier: GPL-2.0-only -->")
    print(f'<svg xmlns="http://www.w3.org/2000/svg" width="{WIDTH}" height="{HEIGHT}" '
          f'font-family="sans-serif" font-size="12" fill="{INK}">')
    print(f"<title>The boiler house on {date}, on the simulator</title>")
    print('<rect width="100%" height="100%" fill="#fff"/>')
    draw_boiler(rows)
    draw_axes(heater, "Heater on, % of the time", 50)
    draw_bars(heater, rows, "heater_mean (on)", 100, ORANGE)
    draw_axes(water, "Water, litres in ten minutes", 50)
    draw_bars(water, rows, "water_increase (l)", 1, BLUE)
    for hour in range(0, 25, 3):
        print(f'<path d="M{x(hour):.1f} {water.bottom}v5" stroke="{INK}"/>')
        text(x(hour), water.bottom + 19, f"{hour:02d}", "middle")
    text(x(12), HEIGHT - 9, f"Hour of {date}, on the simulator", "middle")
    print("</svg>")


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit("usage: plot-day.py DAY.csv >PICTURE.svg")
    with open(sys.argv[1], newline="", encoding="utf-8") as log:
        # The row at midnight belongs to the end of the day before.
        draw([row for row in csv.DictReader(log) if end_of(row)])


main()
