#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Keep "boiler" between 58 and 62 with "heater". If this dies or hangs, the heater goes off."""
import time

import databoard

with databoard.Plant() as plant, plant.hold("heater", timeout=5.0) as held:
    heating = False
    while True:
        # A cut wire raises OutOfRange here, and leaving the block
        # switches the heater off.
        boiler = plant.get("boiler")
        heating = boiler < (62 if heating else 58)
        held.set(heater=heating)
        time.sleep(0.5)
