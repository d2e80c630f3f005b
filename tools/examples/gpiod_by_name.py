#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Print the level of a named input, and then each new level, through libgpiod 1 or 2.

    ./gpiod_by_name.py door

GPIO deals in logic levels, and knows nothing of the plant file's senses.
"""
import errno
import glob
import os
import sys
from collections.abc import Iterator

import gpiod

CONSUMER = os.path.basename(sys.argv[0])


def chips() -> list[str]:
    """The rack's chips, by udev's links. The PC's own chips are for root alone."""
    return glob.glob("/dev/databoard/gpiochip-*") or glob.glob("/dev/gpiochip*")


def levels_version_1(name: str) -> Iterator[int]:
    for path in chips():
        try:
            chip = gpiod.Chip(path, gpiod.Chip.OPEN_BY_PATH)
            line = chip.find_line(name)
        except OSError as error:
            if error.errno != errno.EINVAL:
                raise
            sys.exit(f"{CONSUMER}: this kernel lacks CONFIG_GPIO_CDEV_V1, and so needs libgpiod 2")
        if line is not None:
            break
    else:
        return
    line.request(consumer=CONSUMER, type=gpiod.LINE_REQ_EV_BOTH_EDGES)
    yield line.get_value()
    while True:
        yield int(line.event_read().type == gpiod.LineEvent.RISING_EDGE)


def levels_version_2(name: str) -> Iterator[int]:
    settings = gpiod.LineSettings(edge_detection=gpiod.line.Edge.BOTH)
    for path in chips():
        try:
            with gpiod.Chip(path) as chip:
                offset = chip.line_offset_from_id(name)
        except (FileNotFoundError, PermissionError):
            continue
        with gpiod.request_lines(path, consumer=CONSUMER, config={offset: settings}) as request:
            yield request.get_value(offset).value
            while True:
                for event in request.read_edge_events():
                    yield int(event.event_type == event.Type.RISING_EDGE)


def main() -> None:
    if len(sys.argv) != 2:
        sys.exit(f"usage: {CONSUMER} NAME")
    name = sys.argv[1].lower()
    levels = levels_version_2 if hasattr(gpiod, "request_lines") else levels_version_1
    for level in levels(name):
        print(f"{name} {level}", flush=True)
    sys.exit(f"{CONSUMER}: no GPIO line is named {name}; has 'databoard apply' been run?")


if __name__ == "__main__":
    main()
