#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""An acquisition daemon: at each edge of an input that can interrupt, such as a 4085's, the
driver scans the signals. This prints a line for each scan, until it is killed.

    ./acquire.py flash boiler pressure
"""
import sys

import databoard


def acquire(trigger: str, signals: list[str]) -> None:
    with databoard.Plant() as plant, plant.sample(*signals, trigger=trigger) as rows:
        print("time", *(signal.name for signal in plant.signals(*signals)), "lost", flush=True)
        for row in rows:
            print(f"{row.time:.6f}", *(f"{value:g}" for value in row.values()), row.lost,
                  flush=True)


if __name__ == "__main__":
    if len(sys.argv) < 3:
        sys.exit(f"usage: {sys.argv[0]} TRIGGER SIGNAL...")
    try:
        acquire(sys.argv[1], sys.argv[2:])
    except databoard.Error as error:
        sys.exit(f"{sys.argv[0]}: {error}")
