# SPDX-License-Identifier: GPL-2.0-only
"""cycle.py PLANT ROUNDS: read all inputs and switch all outputs; print the ns that a round took."""
import sys
import time

import databoard


def cycle(number):
    plant.read(*inputs)
    plant.set(patterns[number % 2])


with databoard.Plant(sys.argv[1]) as plant:
    rounds = int(sys.argv[2])
    inputs = [signal.name for signal in plant.signals() if signal.kind == "input"]
    outputs = [signal.name for signal in plant.signals() if signal.kind == "output"]
    patterns = [{name: index % 2 == odd for index, name in enumerate(outputs)} for odd in (0, 1)]
    # The first round waits for the host's files, and that makes guest time jump.
    cycle(1)
    began = time.monotonic_ns()
    for number in range(rounds):
        cycle(number)
    print((time.monotonic_ns() - began) // rounds)
