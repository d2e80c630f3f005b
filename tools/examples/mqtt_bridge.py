#!/usr/bin/python3
# SPDX-License-Identifier: GPL-2.0-only
"""Publish the plant's signals to an MQTT 5 broker, and switch the outputs that are offered.

    ./mqtt_bridge.py --host localhost --offer pump --offer lamp

    PREFIX/status        online, or offline once the bridge has gone; retained
    PREFIX/NAME/state    ON, OFF, a number, or None if it is unknown; retained
    PREFIX/NAME/set      send ON or OFF here, and not retained

Home Assistant finds the signals through its discovery topics. Outputs stay as they are when the
bridge ends. Whoever can publish to the broker can switch those that are offered.
"""
import argparse
import errno
import json
import os
import re
import sys
import threading
import time
from typing import Any

import paho.mqtt.client as mqtt
from paho.mqtt.subscribeoptions import SubscribeOptions

import databoard

COMMANDS = {b"ON": True, b"OFF": False}
UNKNOWN = "None"
# Home Assistant's spellings of the units that a plant file has in ASCII
UNITS = {"degC": "\N{DEGREE SIGN}C", "degF": "\N{DEGREE SIGN}F"}


def say(text: str) -> None:
    print(f"mqtt_bridge: {text}", file=sys.stderr, flush=True)


def as_payload(value: float) -> str:
    if isinstance(value, bool):
        return "ON" if value else "OFF"
    return f"{value:g}"


def new_client() -> Any:
    if hasattr(mqtt, "CallbackAPIVersion"):
        return mqtt.Client(mqtt.CallbackAPIVersion.VERSION2, protocol=mqtt.MQTTv5)
    return mqtt.Client(protocol=mqtt.MQTTv5)


class Bridge:
    def __init__(self, plant: databoard.Plant, options: argparse.Namespace) -> None:
        self.plant = plant
        self.options = options
        self.signals = plant.signals()
        self.status_topic = f"{options.prefix}/status"
        # The only topics that are obeyed, and the output of each
        self.offered: dict[str, str] = {}
        for signal in plant.signals(*options.offer) if options.offer else []:
            if signal.kind != "output" or signal not in self.signals:
                sys.exit(f"mqtt_bridge: {signal.name} is no named output, and cannot be offered")
            self.offered[self.topic(signal.name, "set")] = signal.name
        # paho calls back from a thread of its own. This keeps the states in their order.
        self.lock = threading.RLock()
        self.states: dict[str, str] = {}
        self.client = new_client()

    def topic(self, name: str, leaf: str) -> str:
        return f"{self.options.prefix}/{name}/{leaf}"

    def publish(self, name: str, state: str) -> None:
        with self.lock:
            if self.states.get(name) != state:
                self.states[name] = state
                self.client.publish(self.topic(name, "state"), state, retain=True)

    def look_at(self, name: str) -> None:
        with self.lock:
            try:
                self.publish(name, as_payload(self.plant.get(name)))
            except databoard.Error as error:
                if self.states.get(name) != UNKNOWN:
                    say(str(error))
                self.publish(name, UNKNOWN)

    def announce(self, signal: databoard.Signal) -> None:
        node = re.sub(r"[^\w-]", "_", self.options.prefix, flags=re.ASCII)
        config = {
            "name": signal.name,
            "unique_id": f"{node}_{signal.name}",
            "state_topic": self.topic(signal.name, "state"),
            "availability_topic": self.status_topic,
            "device": {"identifiers": [node], "name": self.options.prefix},
        }
        component = "sensor" if signal.kind in ("analog", "counter") else "binary_sensor"
        if signal.unit:
            config["unit_of_measurement"] = UNITS.get(signal.unit, signal.unit)
        if signal.name in self.offered.values():
            component = "switch"
            config["command_topic"] = self.topic(signal.name, "set")
        # An empty message withdraws what an earlier run announced, such as a switch.
        for each in "sensor", "binary_sensor", "switch":
            self.client.publish(f"{self.options.discovery}/{each}/{node}/{signal.name}/config",
                                json.dumps(config) if each == component else "", retain=True)

    def on_connect(self, client: Any, userdata: Any, flags: Any, reason: Any, more: Any) -> None:
        if reason != 0:
            say(f"the broker refuses the connection: {reason}")
            return
        # Without this option, a broker clears the flag on a command that it passes on at once.
        for topic in self.offered:
            client.subscribe(topic, options=SubscribeOptions(retainAsPublished=True))
        for signal in self.signals:
            self.announce(signal)
        with self.lock:
            for name, state in self.states.items():
                client.publish(self.topic(name, "state"), state, retain=True)
        client.publish(self.status_topic, "online", retain=True)

    def on_message(self, client: Any, userdata: Any, message: Any) -> None:
        name = self.offered.get(message.topic)
        if name is None:
            return
        # It would be obeyed again at each start, however old it is.
        if message.retain:
            say(f"{name}: a retained command is ignored")
        elif message.payload not in COMMANDS:
            say(f"{name}: expected ON or OFF, not {message.payload[:20]!r}")
        else:
            try:
                self.plant.set({name: COMMANDS[message.payload]})
            except databoard.Error as error:
                say(str(error))
            self.look_at(name)

    def connect(self) -> None:
        """paho goes on trying, and connects again whenever the broker has been away."""
        self.client.on_connect = self.on_connect
        self.client.on_message = self.on_message
        self.client.will_set(self.status_topic, "offline", qos=1, retain=True)
        if self.options.user:
            self.client.username_pw_set(self.options.user, os.environ.get("MQTT_PASSWORD"))
        # A clean start, so that no command waits in the broker while the bridge is away
        self.client.connect_async(self.options.host, self.options.port, clean_start=True)
        self.client.loop_start()

    def follow(self, events: databoard.Stream[databoard.Event], inputs: list[str]) -> None:
        """Publish the inputs' changes until it is time to look at the other signals again."""
        end = time.monotonic() + self.options.every
        while (left := end - time.monotonic()) > 0:
            try:
                event = events.read(left)
            except databoard.Error as error:
                # The rack has failed. The states come anew after its reset.
                if error.errno != errno.EIO:
                    raise
                say(str(error))
                for name in inputs:
                    self.publish(name, UNKNOWN)
                return
            if event:
                self.publish(event.name, as_payload(event.value))

    def run(self) -> None:
        inputs = [signal.name for signal in self.signals if signal.kind == "input"]
        events = self.plant.watch(*inputs) if inputs else None
        self.connect()
        while True:
            for signal in self.signals:
                if signal.kind != "input":
                    self.look_at(signal.name)
            if events:
                self.follow(events, inputs)
            else:
                time.sleep(self.options.every)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__,
                                     formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--host", default="localhost")
    parser.add_argument("--port", type=int, default=1883)
    parser.add_argument("--user", help="its password is $MQTT_PASSWORD")
    parser.add_argument("--prefix", default="databoard", help="default: %(default)s")
    parser.add_argument("--discovery", default="homeassistant", metavar="PREFIX",
                        help="default: %(default)s")
    parser.add_argument("--offer", action="append", metavar="OUTPUT",
                        help="let the broker's clients switch this one")
    parser.add_argument("--every", type=float, default=5, metavar="SECONDS",
                        help="how often outputs and analog signals are read (default: 5)")
    options = parser.parse_args()
    if not options.every > 0:
        parser.error("--every must be above 0")
    try:
        with databoard.Plant() as plant:
            Bridge(plant, options).run()
    except databoard.Error as error:
        sys.exit(f"mqtt_bridge: {error}")


if __name__ == "__main__":
    main()
