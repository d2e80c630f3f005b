# SPDX-License-Identifier: GPL-2.0-only
"""One boot of the boiler house, in the guest; see month.sh.

This plays all that is outside the PC: the boiler, the meter, the faults and the owner. The files
are those that the manual shows. The month is a list of steps, and a step that ends the boot prints
the disk, on which the next boot finds how far the month has come.
"""
import base64
import csv
import datetime
import json
import math
import os
import random
import re
import shutil
import signal
import subprocess
import sys
import textwrap
import time
from pathlib import Path

TOP = Path(os.environ["DATABOARD_TOP"])
SIM = Path("/sys/kernel/debug/databoard-sim")
PLANT = Path("/etc/databoard.conf")
LOGS = Path("/var/lib/databoard/house")
STATE = Path("/etc/month.json")
DISK = ("/etc/databoard* /etc/month.json /etc/clock-at-boot /etc/tmpfiles.d/databoard* "
        "/etc/systemd/system/thermostat.service /etc/systemd/system/*.wants/ "
        "/usr/local/bin/thermostat.py /var/lib/databoard")
MEMBER = "setpriv --reuid nobody --regid nogroup --groups databoard "
LOGGER = "databoard-record@house"

# Summer time begins on day 18.
FIRST_DAY = datetime.date(2027, 3, 10)
ZONE = "CET-1CEST,M3.5.0,M10.5.0/3"
# The thermostat's, and the time that the driver may take to act on it
TIMEOUT = 5.0
SLACK = 0.02
TICK = 0.2
# The clock is stepped to this many seconds before each row.
LEAD = 3
# The burner can run on while the command that sets its hours is starting.
HOURS_SLACK = 0.0004
LITRES = 10
HALF_PULSE_NS = 60_000_000

# What happens on each day, besides that water is drawn and the owner looks at the meter
MONTH = {
    1: ["add_a_signal"],
    2: ["change_a_cards_option"],
    3: ["cut_the_wire"],
    4: ["hang_the_thermostat"],
    5: ["live_every_row"],
    8: ["cut_the_racks_power"],
    10: ["correct_a_scale"],
    12: ["cut_the_power"],
    14: ["make_a_slip", "cut_the_wire"],
    15: ["cut_the_power_overnight"],
    16: ["mend_the_slip"],
    21: ["start_the_logger_with_a_name_missing"],
    23: ["cut_the_racks_power", "hang_the_thermostat"],
    27: ["reboot", "cut_the_wire"],
    30: [],
}
THREE_DAYS = {
    0: ["cut_the_wire", "hang_the_thermostat"],
    1: ["cut_the_racks_power"],
    2: ["save_the_arguments_on_windows", "start_the_logger_with_a_name_missing"],
}


def sim_set(name, value):
    (SIM / "rack0" / name).write_text(str(value))


def sim_get(name):
    return int((SIM / "rack0" / name).read_text(), 0)


def now():
    """The simulator's time"""
    return time.clock_gettime(time.CLOCK_BOOTTIME)


def edit_plant(old, new):
    text = PLANT.read_text()
    assert old in text, old
    PLANT.write_text(text.replace(old, new))


def write_the_manuals_files():
    page = (TOP / "Documentation/boiler-house.rst").read_text()
    for path, text in re.findall(r":caption: (/\S+)\n\n((?:(?:    .*)?\n)+)", page):
        Path(path).parent.mkdir(parents=True, exist_ok=True)
        Path(path).write_text(textwrap.dedent(text))
    shutil.copy(TOP / "tools/examples/thermostat.py", "/usr/local/bin")


def date_of(day):
    return FIRST_DAY + datetime.timedelta(days=day)


def time_of(day, minute):
    return time.mktime(date_of(day).timetuple()[:3] + (minute // 60, minute % 60, 0, 0, 0, -1))


class Memory:
    """What this test carries from boot to boot"""

    def __init__(self):
        self.step = 0
        self.degrees = 59.0
        self.bars = 2.0
        self.dial = 48210
        self.burner_seconds = 0.0
        # Whether something has happened that allows the totals to be in doubt
        self.disturbed = False
        # The least that the total may be after a power cut
        self.least_total = 0
        self.rows = []
        self.exact_totals = 0
        self.doubted_totals = 0
        self.blind_times = []
        if STATE.exists():
            vars(self).update(json.loads(STATE.read_text()))


class House:
    """The boiler and the meter. Whoever waits does so here, so the heater is always watched."""

    def __init__(self, memory):
        self.memory = memory
        self.ticked = now()
        self.heating_since = None
        # Since when the thermostat can have had no valid reading
        self.blind_since = None
        self.wire_is_cut = False
        self.dial_history = []
        sim_set("12/in4_uv", round((4 + 2.0 * 1.6) * 220_000))
        self.tick()

    def watch_heater(self):
        heating = sim_get("5/outputs") & 1
        changed = sim_get("5/output_ns") / 1e9
        if self.blind_since is not None and (heating or self.heating_since is not None):
            blind = (now() if heating else changed) - self.blind_since
            assert blind <= TIMEOUT + SLACK, f"the heater was on for {blind} s with no reading"
            if not heating:
                self.memory.blind_times.append(blind)
        if heating and self.heating_since is None:
            self.heating_since = changed
        elif not heating and self.heating_since is not None:
            self.memory.burner_seconds += changed - self.heating_since
            self.heating_since = None

    def burner_hours(self):
        self.watch_heater()
        running = 0 if self.heating_since is None else now() - self.heating_since
        return (self.memory.burner_seconds + running) / 3600

    def tick(self):
        self.watch_heater()
        seconds, self.ticked = now() - self.ticked, now()
        warming = -0.12 if self.heating_since is None else 0.4
        self.memory.degrees = max(self.memory.degrees + warming * seconds, 40)
        sim_set("12/in3_uv", 0 if self.wire_is_cut else round(self.memory.degrees / 24 * 1e6))
        sim_set("12/in5_uv", round(2.4e6 + 0.3e6 * math.cos(time.time() / 86400 * math.tau)))

    def until(self, holds, what, limit=120):
        end = now() + limit
        while not holds():
            assert now() < end, f"gave up waiting for {what}"
            time.sleep(TICK)
            self.tick()

    def wait(self, seconds):
        end = now() + seconds
        self.until(lambda: now() >= end, "the time", seconds + 1)

    def run(self, command, succeeds=True):
        with open("/dev/shm/printed", "w+") as printed:
            process = subprocess.Popen(command.split(), stdout=printed, stderr=printed)
            self.until(lambda: process.poll() is not None, command, 600)
            printed.seek(0)
            text = printed.read()
        assert (process.returncode == 0) == succeeds, f"{command}: {process.returncode}: {text}"
        return text

    def draw_water(self, pulses):
        sim_set("4/toggle_mask", 2)
        sim_set("4/toggle_ns", HALF_PULSE_NS)
        sim_set("4/toggle_count", 2 * pulses)
        self.until(lambda: not sim_get("4/toggle_count"), "the pulses")
        self.memory.dial += LITRES * pulses
        self.memory.degrees -= 0.08 * pulses
        self.dial_history.append((now(), self.memory.dial))

    def have_the_heater_on(self):
        """This shows that the thermostat works, and gives the next fault something to stop."""
        self.memory.degrees = min(self.memory.degrees, 56)
        self.wait(1)
        self.until(lambda: self.heating_since is not None, "the heater to come on")

    def cut_wire(self, cut):
        self.wire_is_cut = cut
        self.tick()
        self.blind_since = now() if cut else None


class Month:
    """The steps of the month, each as the method of its name"""

    def __init__(self, events):
        self.memory = Memory()
        self.house = House(self.memory)
        self.run = self.house.run
        self.random = random.Random(f"{os.environ['DATABOARD_SEED']} {self.memory.step}")
        self.day = 0
        self.days = max(events) + 1
        self.steps = [(day, name) for day in range(self.days)
                      for name in ["begin_the_day", *events.get(day, []), "read_the_meter"]]

    def _last_row(self):
        path = LOGS / f"{date_of(self.day)}.csv"
        rows = list(csv.DictReader(path.read_text().splitlines())) if path.exists() else []
        return rows[-1] if rows else {"time": ""}

    def _row_at(self, minute, pulses):
        """Step the clock to just before this minute of the day, and check the row for it."""
        wanted = datetime.datetime.fromtimestamp(time_of(self.day, minute)).astimezone()
        time.clock_settime(time.CLOCK_REALTIME, wanted.timestamp() - LEAD)
        self.house.draw_water(pulses)
        self.house.until(lambda: time.time() > wanted.timestamp(), "the minute")
        self.house.until(lambda: self._last_row()["time"][:19] == wanted.isoformat()[:19],
                         f"the row of {wanted}", 20)
        row = self._last_row()
        assert row["time"][-6:] == wanted.isoformat()[-6:], row
        self._judge_total(float(row["water (l)"]), "water" in row["may be wrong"].split())
        self.memory.rows.append(row["time"])
        return row

    def _next_row(self):
        clock = time.localtime(time.time() + LEAD)
        return self._row_at((clock.tm_hour * 6 + clock.tm_min // 10 + 1) * 10,
                            self.random.randrange(9))

    def _judge_total(self, litres, doubted):
        assert doubted or litres == self.memory.dial, f"{litres} l, and not {self.memory.dial}"
        assert self.memory.disturbed or not doubted, "the total is in doubt for no reason"
        assert self.memory.least_total <= litres <= self.memory.dial, litres
        self.memory.doubted_totals += doubted
        self.memory.exact_totals += not doubted

    def _await_logger(self):
        def has_its_file():
            pid = self.run(f"systemctl show --value -p MainPID {LOGGER}").strip()
            try:
                return any(link.readlink().parent == LOGS
                           for link in Path("/proc", pid, "fd").iterdir())
            except FileNotFoundError:
                return False
        self.house.until(has_its_file, "the logger")
        self.house.wait(1)

    def _start(self):
        if not self.memory.step:
            time.clock_settime(time.CLOCK_REALTIME, time_of(0, 0))
            write_the_manuals_files()
            self.run(f"systemctl enable databoard-apply thermostat {LOGGER}")
            self.run("systemctl start databoard-apply")
            self.run("udevadm settle")
            self.run(MEMBER + f"databoard set water={self.memory.dial} burner=0")
        # This guest's boot stops short of multi-user.target.
        self.run("systemctl start " +
                 " ".join(os.listdir("/etc/systemd/system/multi-user.target.wants")))
        self._await_logger()
        self.house.have_the_heater_on()

    def _print_disk(self):
        STATE.write_text(json.dumps(vars(self.memory)))
        assert (SIM / "violations").read_text() == "0\n", (SIM / "violation_log").read_text()
        disk = subprocess.run(f"tar -czP {DISK}", shell=True, check=True, stdout=subprocess.PIPE)
        print("disk", base64.b64encode(disk.stdout).decode())

    def _go_down(self, until):
        """Water is drawn while the PC is down too, and nothing counts that."""
        self.memory.dial += LITRES * self.random.randrange(1, 9)
        self.memory.disturbed = True
        Path("/etc/clock-at-boot").write_text(str(round(until)))
        self._print_disk()
        sys.exit()

    def _lose_power(self, until):
        """No unit gets to tidy up, and the disk is left in the middle of a row."""
        self.house.draw_water(3)
        self.memory.least_total = max(
            [dial for when, dial in self.house.dial_history if when < now() - 600], default=0)
        self.run("systemctl kill --signal STOP databoard-totals " + LOGGER)
        with open(LOGS / f"{date_of(self.day)}.csv", "a") as log:
            log.write(self._last_row()["time"] + ",1234.5,6" + "\0" * 40)
        self._go_down(until)

    def begin_the_day(self):
        # On the first day, and after a night without power, midnight has passed already.
        if time.time() < time_of(self.day, 0):
            self._row_at(0, self.random.randrange(9))
        if self.steps[self.memory.step][1] != "live_every_row":
            row = self._row_at(6 * 60, self.random.randrange(9))
            assert abs(float(row["pressure_mean (bar)"]) - self.memory.bars) < 0.02, row

    def read_the_meter(self):
        least_hours = self.house.burner_hours() - HOURS_SLACK
        printed = self.run(MEMBER + "databoard get --json water burner")
        most_hours = self.house.burner_hours() + HOURS_SLACK
        totals = json.loads(printed[printed.index("{"):])
        water, burner = totals["water"], totals["burner"]
        self._judge_total(water["value"], water["may_be_wrong"])
        assert self.memory.disturbed or not burner["may_be_wrong"], burner
        assert burner["may_be_wrong"] or least_hours <= burner["value"] <= most_hours, burner
        if self.memory.disturbed:
            hours = self.house.burner_hours()
            self.run(MEMBER + f"databoard set water={self.memory.dial} burner={hours:.4f}")
            self.memory.disturbed = False

    def live_every_row(self):
        """The day that the manual plots: most water is drawn in the morning and the evening."""
        for minute in range(10, 24 * 60, 10):
            if minute in (13 * 60, 14 * 60 + 30):
                self.house.cut_wire(not self.house.wire_is_cut)
            busy = max(math.exp(-((minute / 60 - peak) / 1.5) ** 2) for peak in (7, 19))
            self._row_at(minute, round(self.random.uniform(0.3, 1) * (1 + 9 * busy)))

    def cut_the_wire(self):
        self.house.have_the_heater_on()
        self.house.cut_wire(True)
        self._next_row()
        row = self._next_row()
        assert row["boiler_mean (degC)"] == "" and "boiler_mean" in row["out of range"], row
        # The thermostat is started again meanwhile, and must leave the cold boiler alone.
        self.house.wait(8)
        self.house.cut_wire(False)
        self.house.have_the_heater_on()

    def hang_the_thermostat(self):
        self.house.have_the_heater_on()
        pid = int(self.run("systemctl show --value -p MainPID thermostat"))
        assert Path("/proc", str(pid)).stat().st_uid, "the thermostat runs as root"
        os.kill(pid, signal.SIGSTOP)
        self.house.blind_since = now()
        self.house.wait(TIMEOUT + self.random.uniform(1, 3))
        # When it wakes, it must not switch on by the reading that it had before.
        os.kill(pid, signal.SIGCONT)
        self.house.wait(3)
        self.house.blind_since = None
        self.house.have_the_heater_on()

    def cut_the_racks_power(self):
        self.house.have_the_heater_on()
        sim_set("mains", 0)
        self.house.blind_since = now()
        self.memory.disturbed = True
        self.house.wait(1)
        self.house.draw_water(4)
        self.house.wait(self.random.uniform(1, 5))
        sim_set("mains", 1)
        self.house.wait(1)
        self.house.blind_since = None
        self.house.have_the_heater_on()
        assert int(self._next_row()["lost"]), "the log does not show the outage"

    def reboot(self):
        self.house.draw_water(3)
        self.memory.least_total = self.memory.dial
        self.run(f"systemctl stop thermostat {LOGGER} databoard-totals databoard-apply")
        self._go_down(time.time() + 60)

    def cut_the_power(self):
        self._lose_power(time.time() + 3600)

    def cut_the_power_overnight(self):
        # Nobody reads the meter on that day.
        self.memory.step += 1
        self._lose_power(time_of(self.day + 1, 2 * 60))

    def correct_a_scale(self):
        edit_plant("mA:0..10", "mA:0..16")
        self.memory.bars *= 1.6
        self.run(f"systemctl reload {LOGGER}")
        self.house.wait(2)
        assert abs(float(self._next_row()["pressure_min (bar)"]) - self.memory.bars) < 0.02

    def make_a_slip(self):
        edit_plant("debounce=20ms", "debounce=20")
        self.run("systemctl reload databoard-apply", succeeds=False)

    def mend_the_slip(self):
        edit_plant("debounce=20 ", "debounce=20ms ")
        self.run("databoard apply")

    def add_a_signal(self):
        PLANT.write_text(PLANT.read_text() + "signal pump 5:out3\ncounter starts 5:out0\n")
        self.run("systemctl reload databoard-apply")
        self.run(f"systemctl reload {LOGGER}")
        self.run(MEMBER + "databoard get pump starts")

    def change_a_cards_option(self):
        """That declares the card anew, which ends all that has it open."""
        edit_plant("card 5   4103", "card 5   4103  safe=0x8000")
        self.memory.disturbed = True
        self.run("databoard apply --force")
        self.house.wait(2)
        self._await_logger()
        self.house.have_the_heater_on()

    def save_the_arguments_on_windows(self):
        """systemd cannot read that file at all, and the next start must work all the same."""
        path = Path("/etc/databoard/record-house.conf")
        text = f"export {path.read_text().strip()}  # the whole house\n"
        path.write_text(text, encoding="utf-16", newline="\r\n")

    def start_the_logger_with_a_name_missing(self):
        edit_plant("signal outdoor ", "signal outside ")
        self.run(f"systemctl reload {LOGGER}", succeeds=False)
        self._next_row()
        self.run(f"systemctl restart {LOGGER}")
        self.house.wait(2)
        self.run(f"systemctl is-active {LOGGER}", succeeds=False)
        edit_plant("signal outside ", "signal outdoor ")
        self._await_logger()
        self._next_row()

    def _check_files(self):
        names = [f"{date_of(day)}.csv" for day in range(self.days)]
        assert self.run(MEMBER + f"ls {LOGS}").split() == names, os.listdir(LOGS)
        times = []
        for name in names:
            text = (LOGS / name).read_text()
            header, *rows = csv.reader(text.splitlines())
            assert text.endswith("\n") and "\0" not in text and header[0] == "time", name
            assert all(len(row) == len(header) and row[0][:10] == name[:10] for row in rows), name
            assert (LOGS / name).stat().st_mode & 0o777 == 0o640, name
            times += [row[0] for row in rows]
        assert times == sorted(set(times)) and set(self.memory.rows) <= set(times)
        return names

    def _check_ageing(self, names):
        """400 days after the second day's evening, the files of the first two days are too old."""
        time.clock_settime(time.CLOCK_REALTIME, time_of(401, 23 * 60))
        self.run("systemd-tmpfiles --clean databoard-house.conf")
        assert sorted(os.listdir(LOGS)) == names[2:], os.listdir(LOGS)

    def live(self):
        memory = self.memory
        self._start()
        while memory.step < len(self.steps):
            self.day, name = self.steps[memory.step]
            memory.step += 1
            print(f"day {self.day}: {name}", flush=True)
            getattr(self, name)()
        self.run(f"systemctl stop {LOGGER}")
        names = self._check_files()
        Path("/etc/clock-at-boot").touch()
        self._print_disk()
        self._check_ageing(names)
        assert memory.exact_totals > memory.doubted_totals > 0 and len(memory.blind_times) >= 3
        print(f"lived {len(names)} days and {len(memory.rows)} rows; "
              f"{memory.exact_totals} totals were exact and {memory.doubted_totals} in doubt; "
              f"the heater outlasted a reading {len(memory.blind_times)} times, "
              f"by {max(memory.blind_times):.3f} s at most")


def main():
    os.environ["TZ"] = ZONE
    time.tzset()
    try:
        Month(MONTH if os.environ["DATABOARD_LONG"] else THREE_DAYS).live()
    except Exception:
        subprocess.run("journalctl --no-pager -n 40 -u thermostat -u 'databoard*'", shell=True)
        raise


main()
