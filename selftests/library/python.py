# SPDX-License-Identifier: GPL-2.0-only
"""The cases of python.sh, or those whose names begin with the argument, reported in TAP."""
import errno
import faulthandler
import gc
import itertools
import math
import os
import select
import signal
import subprocess
import sys
import threading
import time
import traceback
import warnings
from contextlib import contextmanager
from pathlib import Path

import databoard

RACK = Path("/sys/kernel/debug/databoard-sim/rack0")
CONF = Path(os.environ["DATABOARD_CONF"])
HEATER, PUMP = 0x1, 0x8
CUT_WIRE_UV = -9000000


def sim_get(path):
    return int((RACK / path).read_text(), 0)


def sim_set(path, value):
    (RACK / path).write_text(str(value))


def relays():
    return sim_get("5/outputs")


def same(wanted, seen):
    assert wanted == seen, f"wanted {wanted!r}, saw {seen!r}"


def until(condition):
    end = time.monotonic() + 30
    while not condition():
        assert time.monotonic() < end, "gave up waiting"
        time.sleep(0.02)


@contextmanager
def raises(kind, text="", number=None):
    try:
        yield
    except kind as error:
        assert text in str(error), f"no {text!r} in {error}"
        if number:
            same(number, error.errno)
    else:
        raise AssertionError(f"no {kind.__name__}")


def ctrl_c_when(condition):
    def press():
        until(condition)
        signal.pthread_kill(threading.main_thread().ident, signal.SIGINT)

    signal.signal(signal.SIGINT, signal.default_int_handler)
    threading.Thread(target=press, daemon=True).start()


def command(*words):
    subprocess.run(["databoard", *words], check=True, stdout=subprocess.DEVNULL)


def test_get_and_read_give_bools_and_floats_under_the_callers_words(plant):
    assert plant.get("door") is False
    sim_set("4/inputs", 0xfffe)
    assert plant.get("door") is True and plant.get("4:in0") is True
    same(60, round(plant.get("boiler")))
    same({"Door": True, "5:out3": False}, plant.read("Door", "5:out3"))
    same({"databoard0.4-in2": False, "databoard0.4-in3": False, "4:in0": True},
         plant.read("4:2-3", "4:in0"))
    same(8, len(plant.read()))
    same([("door", "input", ""), ("pump", "output", ""), ("boiler", "analog", "degC")],
         plant.signals("door", "pump", "boiler"))


def test_errors_are_oserrors_with_the_librarys_sentence(plant):
    with raises(OSError, "'dor'"):
        plant.get("dor")
    with raises(databoard.Error, "use read()"):
        plant.get("4:0-3")
    with raises(databoard.Error, "missing.conf", errno.ENOENT):
        databoard.Plant(Path("missing.conf"))
    sim_set("12/in3_uv", CUT_WIRE_UV)
    with raises(databoard.OutOfRange, "boiler", errno.ERANGE):
        plant.get("boiler")
    with raises(databoard.OutOfRange, "boiler"):
        plant.read("door", "boiler")
    assert math.isnan(plant.sample("boiler", rate=50).read(30)["boiler"])


def test_a_loop_is_not_trusted_when_cut_and_a_total_says_why_it_may_be_wrong(plant):
    os.environ["DATABOARD_TOTALS"] = os.path.abspath("totals")
    more = Path("more.conf")
    more.write_text(CONF.read_text().replace("signal boiler", "signal tank 12:4 shunt=220 "
                    "scale=4..20mA:0..8\ncounter starts 5:out3 each=0.5\nsignal boiler"))
    command("apply", more)
    with databoard.Plant(more) as other:
        sim_set("12/in4_uv", 2640000)
        same(4, round(other.get("tank"), 1))
        sim_set("12/in4_uv", 0)
        with raises(databoard.OutOfRange, "tank"):
            other.get("tank")
        assert math.isnan(other.sample("tank", rate=50).read(30)["tank"])

        other.set_total("starts", 10)
        with other.watch("pump") as events:
            other.pulse("pump", 0.0001)
            same([False, True, False], [events.read(30).value for _ in range(3)])
        same((10.5, None), other.total("starts"))
        same([("starts", "counter", "")], other.signals("starts"))
        command("reset")
        same((10.5, "the rack failed or was reset"), other.total("starts"))
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            same(10.5, other.get("starts"))
        assert "starts may be wrong" in str(caught[0].message)
        with raises(databoard.Error, "is a counter"):
            other.set(starts=True)
        with other.hold("pump") as held, raises(databoard.Error, "not one of the outputs"):
            held.set(starts=True)
        with raises(databoard.Error, "is no counter"):
            other.set_total("pump", 1)
        with raises(databoard.Error, "must be from 0"):
            other.set_total("starts", math.nan)
    command("apply", "--force")


def test_set_switches_all_or_none(plant):
    plant.set(pump=True, heater=False)
    same(PUMP, relays())
    plant.set({"5:8-10": True, "5:out3": False}, heater=True)
    same(0x700 | HEATER, relays())
    with raises(databoard.Error):
        plant.set(pump=True, gate_up=True, gate_down=True)
    with raises(databoard.Error, "door"):
        plant.set(pump=True, door=True)
    same(0x700 | HEATER, relays())


def test_what_is_no_state_or_no_name_switches_nothing(plant):
    plant.set(heater=True)
    for state in "off", None, math.nan, 2:
        with raises(TypeError, "True or False"):
            plant.set(pump=state)
    with raises(ValueError):
        plant.set({"pump\0x": True})
    with raises(databoard.Error):
        plant.set({"5:out3": False}, pump=True)
    with raises(ValueError):
        plant.hold("pump", timeout=0)
    plant.set()
    same(HEATER, relays())


def test_the_kernel_ends_a_pulse(plant):
    sim_set("5/output_edges", 0)
    plant.pulse("pump", 0.1)
    plant.close()
    until(lambda: sim_get("5/output_edges") == 2)
    same(0, relays())


def test_a_hold_is_exclusive_and_its_end_leaves_the_pump_on(plant):
    plant.set(pump=True)
    with plant.hold("heater") as held:
        held.set(heater=True)
        with databoard.Plant() as other, raises(databoard.Error, number=errno.EBUSY):
            other.set(heater=False)
        with raises(databoard.Error):
            held.set(gate_up=True)
        same(PUMP | HEATER, relays())
    same(PUMP, relays())


def test_a_hold_lasts_while_it_is_fed_and_its_timeout_leaves_the_pump_on(plant):
    plant.set(pump=True)
    with plant.hold("heater", timeout=1) as held:
        held.set(heater=True)
        for _ in range(15):
            time.sleep(0.1)
            held.set()
        same(PUMP | HEATER, relays())
        until(lambda: relays() != PUMP | HEATER)
        for _ in range(2):
            with raises(databoard.Error, number=errno.ECANCELED):
                held.set(heater=True)
        same(PUMP, relays())
    with plant.hold("heater", timeout=30) as held:
        held.set(heater=True)
        same(PUMP | HEATER, relays())


def test_the_death_of_a_holder_leaves_the_pump_on(plant):
    plant.set(pump=True)
    sim_set("5/output_edges", 0)
    child = os.fork()
    if not child:
        try:
            held = databoard.Plant().hold("heater")
            held.set(heater=True)
        finally:
            os.kill(os.getpid(), signal.SIGKILL)
    os.waitpid(child, 0)
    same((PUMP, 2), (relays(), sim_get("5/output_edges")))


def test_watch_gives_the_state_and_then_changes_and_serves_select(plant):
    with plant.watch("door") as events:
        same(("door", False), next(events)[:2])
        same(None, events.read(0))
        before = time.time()
        sim_set("4/inputs", 0xfffe)
        while not (event := events.read(0)):
            same([events], select.select([events], [], [], 30)[0])
        same(("door", True, 0), (event.name, event.value, event.lost))
        assert before - 0.1 < event.time < time.time() + 0.1
    same({"door", "level"}, {event.name for event in itertools.islice(plant.watch(), 2)})
    same([True], [event.value for event in plant.watch("door", timeout=1)])


def test_sample_gives_rows_at_the_rate(plant):
    rows = list(itertools.islice(plant.sample("boiler", "door", rate=10), 4))
    same([(60, False)] * 4, [(round(row["boiler"]), row["door"]) for row in rows])
    assert rows[0]["door"] is False
    # A busy host makes ticks late.
    assert 0.15 < rows[3].time - rows[0].time < 10
    # Rows that keep coming do not put the end off.
    assert list(plant.sample("door", rate=100, timeout=0.5))


def test_a_row_has_totals_with_their_increases_and_doubts(plant):
    os.environ["DATABOARD_TOTALS"] = os.path.abspath("row-totals")
    usual = Path("plant.conf").read_text()
    Path("plant.conf").write_text(usual + "counter starts 5:out3 each=2\n")
    try:
        subprocess.run(["databoard", "apply"], check=True, stdout=subprocess.DEVNULL)
        with plant.sample("starts", rate=5) as rows:
            first = rows.read(30)
            plant.set(pump=True)
            second = rows.read(30)
            subprocess.run(["databoard", "reset"], check=True, stdout=subprocess.DEVNULL)
        same((0, {}), (first["starts"], first.doubt))
        assert math.isnan(first.increase["starts"])
        same((2, {"starts": 2}), (second["starts"], second.increase))
        assert "reset" in plant.sample("starts", rate=5).read(30).doubt["starts"]
        with raises(databoard.Error, "is a counter"):
            plant.watch("starts")
    finally:
        Path("plant.conf").write_text(usual)
        subprocess.run(["databoard", "apply"], check=True, stdout=subprocess.DEVNULL)


def test_ctrl_c_ends_a_wait_and_the_hold_around_it(plant):
    with raises(KeyboardInterrupt), plant.hold("heater") as held, plant.watch("door") as events:
        held.set(heater=True)
        next(events)
        soon = time.monotonic() + 0.2
        ctrl_c_when(lambda: time.monotonic() > soon)
        events.read(30)
    same(0, relays())


def test_any_order_of_closing_frees_everything(plant):
    files = os.listdir("/proc/self/fd")
    other = databoard.Plant()
    held, events = other.hold("heater"), other.watch("door")
    held.set(heater=True)
    other.close()
    same(0, relays())
    for call in held.set, events.read, events.fileno, other.read, lambda: other.home("table"):
        with raises(databoard.Error, "closed", errno.EBADF):
            call()
    held.close()

    # A hold keeps its plant alive, and ends when it is dropped.
    held = databoard.Plant().hold("heater")
    gc.collect()
    held.set(heater=True)
    same(HEATER, relays())
    del held
    same(0, relays())
    same(files, os.listdir("/proc/self/fd"))


def test_an_edit_that_is_not_applied_warns_and_off_still_reaches_the_line(plant):
    plant.set(pump=True)
    text = CONF.read_text()
    try:
        CONF.write_text(text.replace("5:out3", "5:out11"))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            with raises(databoard.PlantWarning, "appl"):
                plant.set(pump=False)
        with raises(databoard.Error, "appl"):
            plant.set(pump=True)
        same(0, relays())
    finally:
        CONF.write_text(text)


def test_an_axis_moves_in_its_unit_and_within_its_travel(plant):
    command("move", "table", "--init", "--home")
    start = sim_get("16/position")
    plant.move("table", to=0.25)
    plant.move("table", by=-0.1)
    with raises(databoard.Error, "travel"):
        plant.move("table", to=301)
    with raises(TypeError):
        plant.move("table", to=1, by=1)
    same((12, 0.15), (sim_get("16/position") - start, plant.position("table")))


def test_ctrl_c_and_another_thread_each_stop_a_move(plant):
    def moving():
        return sim_get("16/moving")

    command("move", "table", "--init", "--home")
    ctrl_c_when(moving)
    with raises(KeyboardInterrupt):
        plant.move("table", to=200)
    assert not moving()

    command("move", "table", "--init", "--home")
    stopper = threading.Thread(target=lambda: (until(moving), plant.stop("table")))
    stopper.start()
    with raises(databoard.Error, "stop"):
        plant.move("table", to=200)
    stopper.join()
    assert not moving()


def test_home_ends_beside_the_limit_switch(plant):
    command("move", "table", "--init")
    with raises(databoard.Error, "no home", errno.ENODATA):
        plant.position("table")
    switch = sim_get("16/shaft") - 40
    sim_set("16/limit1_at", switch)
    plant.home("table")
    same(0, plant.position("table"))
    assert 0 < sim_get("16/shaft") - switch < 400


def main():
    cases = [case for name, case in globals().items() if name.startswith("test_" + sys.argv[1])]
    failed = False
    print(f"TAP version 13\n1..{len(cases)}", flush=True)
    for number, case in enumerate(cases, 1):
        faulthandler.dump_traceback_later(100, exit=True)
        sim_set("4/inputs", 0xffff)
        sim_set("12/in3_uv", 2500000)
        verdict = "ok"
        try:
            with databoard.Plant() as plant:
                plant.set({"5:0-15": False})
                case(plant)
        except Exception:
            print(*(f"# {line}" for line in traceback.format_exc().splitlines()), sep="\n")
            verdict, failed = "not ok", True
        print(verdict, number, case.__name__.removeprefix("test_"), flush=True)
    sys.exit(failed)


main()
