#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""A daemon that sleeps until an edge comes: an output is 1 for as long as an input is
active. If it dies or hangs, the watchdog makes the output's card safe.

    ./follow.py /dev/databoard0.4 0 /dev/databoard0.5 3
"""
import fcntl
import os
import select
import struct
import sys

DEBOUNCE_US = 20000
WATCHDOG_MS = 5000

# From <linux/databoard.h>
EVENT = struct.Struct("=QQQIHH")
EVENT_STATE, EVENT_EDGE = 0x100, 0x101
F_GAP, F_LATE = 0x1, 0x4
NONE, WRITE, READ = 0, 1, 2
INFO = (READ, 0x10, "=16s4I2Q2IQ")
SET_WATCHDOG = (WRITE, 0x14, "=I")
KEEPALIVE = (NONE, 0x15, "")
SET_OUTPUTS = (WRITE, 0x32, "=2Q")
CLAIM_OUTPUTS = (WRITE, 0x35, "=Q")
WATCH = (WRITE, 0x36, "=3Q2I")


def call(fd: int, request: tuple[int, int, str], *values: int) -> tuple[int, ...]:
    direction, number, layout = request
    size = struct.calcsize(layout)
    data = bytearray(struct.pack(layout, *values) if values else size)
    fcntl.ioctl(fd, direction << 30 | size << 16 | 0xdb << 8 | number, data)
    return struct.unpack(layout, data)


def follow(input_path: str, in_mask: int, output_path: str, out_mask: int) -> None:
    source = os.open(input_path, os.O_RDONLY)
    active_low = call(source, INFO)[5]
    call(source, WATCH, in_mask, in_mask, in_mask, DEBOUNCE_US, 0)
    output = os.open(output_path, os.O_RDWR)
    call(output, CLAIM_OUTPUTS, out_mask)
    call(output, SET_WATCHDOG, WATCHDOG_MS)

    # After a reset of the rack these calls fail, and a person should decide whether to go on.
    while True:
        call(output, KEEPALIVE)
        if not select.select([source], [], [], WATCHDOG_MS / 4000)[0]:
            continue
        _, value, _, _, kind, flags = EVENT.unpack(os.read(source, EVENT.size))
        if flags & (F_GAP | F_LATE):
            print("edges may have been missed", file=sys.stderr)
        # The first record is the present state, so no edge is needed to begin.
        if kind in (EVENT_STATE, EVENT_EDGE):
            on = (value ^ active_low) & in_mask
            call(output, SET_OUTPUTS, out_mask, out_mask if on else 0)
            print("on" if on else "off", flush=True)


def main() -> None:
    if len(sys.argv) != 5 or not all(n.isdecimal() and int(n) < 64 for n in sys.argv[2::2]):
        sys.exit(f"usage: {sys.argv[0]} INPUT-DEVICE LINE OUTPUT-DEVICE LINE")
    try:
        follow(sys.argv[1], 1 << int(sys.argv[2]), sys.argv[3], 1 << int(sys.argv[4]))
    except OSError as error:
        sys.exit(f"{sys.argv[0]}: {error}")


if __name__ == "__main__":
    main()
