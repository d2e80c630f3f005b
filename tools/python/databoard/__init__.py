# SPDX-License-Identifier: LGPL-2.1-or-later
"""The signals and axes of a DataBoard plant, by their names.

    with databoard.Plant() as plant:
        plant.set(pump=plant.get("door"))

A signal is a name in the plant file, or an address such as "4:in0". Where a call takes several,
each may also be a list or a range, such as "4:0-3".
"""
from __future__ import annotations

import errno
import math
import os
import select
import time
import warnings
import weakref
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from ctypes import byref, c_bool, c_char_p, c_double
from typing import Generic, Literal, NamedTuple, TypeVar

from ._library import Error, Handle, decode, encode, lib

__all__ = ["Error", "Event", "Hold", "OutOfRange", "Plant", "PlantWarning", "Row", "Signal",
           "Stream", "Total"]

_Item = TypeVar("_Item")
_Self = TypeVar("_Self", bound="_Closable")
_Kind = Literal["input", "output", "analog", "counter"]
# In the order of enum databoard_kind
_KINDS: tuple[_Kind, ...] = ("input", "output", "analog", "counter")
# A thread that waits finds out within so many seconds that another has closed its stream.
_LONGEST_SLEEP = 1.0


class OutOfRange(Error):
    """A value cannot be trusted, as when its wire is cut."""


class PlantWarning(RuntimeWarning):
    """A call succeeded, but has a remark, such as that the plant file is not applied."""


class Signal(NamedTuple):
    """What a signal is. A digital one has the unit ""."""
    name: str
    kind: _Kind
    unit: str


class Total(NamedTuple):
    """A counter's total in its unit, and why it may be wrong; None if there is no doubt."""
    value: float
    doubt: str | None


class Event(NamedTuple):
    """A line's first state, or a change of it, at a time in seconds since 1970.

    "lost" events went missing just before it. If it is "late", edges may have gone unseen.
    """
    name: str
    value: bool
    time: float
    lost: int
    late: bool


class Row(dict[str, float]):
    """The values of one tick, by name. One that is missing or cannot be trusted is NaN.

    "increase" has what each counter has counted since the last row, and "doubt" has the reason
    for each total that may be wrong.
    """
    time: float
    lost: int
    late: bool
    increase: dict[str, float]
    doubt: dict[str, str]


class _Closable:
    def __init__(self, handle: Handle) -> None:
        self._handle = handle
        # At the end the kernel tidies up, and a forked child must not release its parent's hold.
        weakref.finalize(self, handle.close).atexit = False

    def close(self) -> None:
        """Free it, and all that was made from it. Outputs that were held go off."""
        self._handle.close()

    def __enter__(self: _Self) -> _Self:
        return self

    def __exit__(self, *exception: object) -> None:
        self.close()


class _Call:
    """The library's calls that make up one of ours, under the plant's lock"""

    def __init__(self, plant: Handle) -> None:
        self.plant = plant
        self.remarks: list[str] = []
        self.temporary: list[Handle] = []

    def check(self, status: int, on_range: type[Error] = Error) -> int:
        if status < 0:
            kind = on_range if status == -errno.ERANGE else Error
            raise kind(-status, decode(lib.databoard_error(self.plant.pointer)))
        remark = lib.databoard_warning(self.plant.pointer)
        if remark:
            self.remarks.append(decode(remark))
        return status

    def select(self, words: Sequence[str]) -> Handle:
        """A group, which is freed with this call unless keep() is told of it"""
        array = (c_char_p * len(words))(*map(encode, words))
        group = Handle(lib.databoard_group_free, self.plant)
        self.temporary.append(group)
        self.check(lib.databoard_select(self.plant.pointer, array, len(words), group.place))
        return group

    def keep(self, group: Handle) -> None:
        self.temporary.remove(group)

    def signals(self, group: Handle) -> list[Signal]:
        return [Signal(decode(lib.databoard_group_name(group.pointer, index)),
                       _KINDS[lib.databoard_group_kind(group.pointer, index)],
                       decode(lib.databoard_group_unit(group.pointer, index)))
                for index in range(_size(group))]

    def as_spelled(self, group: Handle, words: Sequence[str]) -> list[Signal]:
        """The group's signals. Each that was asked for alone has the caller's word as its name."""
        signals = self.signals(group)
        index = 0
        for word in words:
            size = 1 if len(signals) == len(words) else _size(self.select([word]))
            if size == 1:
                signals[index] = signals[index]._replace(name=word)
            index += size
        return signals

    def read(self, group: Handle, signals: Sequence[Signal]) -> dict[str, float]:
        values = (c_double * _size(group))()
        self.check(lib.databoard_read(group.pointer, values), OutOfRange)
        return {signal.name: _typed(signal, value) for signal, value in zip(signals, values)}

    def states(self, states: Sequence[tuple[str, bool]]) -> tuple[Handle, object]:
        """The group and the array that databoard_write() takes"""
        for word, state in states:
            # The text "off" is true in Python, and must not switch anything on.
            if state not in (True, False):
                raise TypeError(f"{word} must be set to True or False, not {state!r}; "
                                "a counter takes set_total()")
        group = self.select([word for word, _ in states])
        values = [bool(state) for word, state in states
                  for _ in range(1 if _size(group) == len(states) else _size(self.select([word])))]
        if len(values) != _size(group):
            raise Error(errno.EINVAL, "a signal is named twice")
        return group, (c_bool * len(values))(*values)


@contextmanager
def _calling(plant: Handle) -> Iterator[_Call]:
    call = _Call(plant)
    with plant.lock:
        try:
            yield call
        finally:
            for group in call.temporary:
                group.close()
    # These come last, so that a filter which makes them errors cannot keep an output on.
    for remark in dict.fromkeys(call.remarks):
        warnings.warn(remark, PlantWarning, stacklevel=4)


def _size(group: Handle) -> int:
    return int(lib.databoard_group_size(group.pointer))


def _typed(signal: Signal, value: float) -> float:
    return value if signal.kind in ("analog", "counter") or math.isnan(value) else bool(value)


def _deadline(timeout: float | None) -> float:
    if timeout is None:
        return math.inf
    if math.isnan(timeout):
        raise ValueError("the timeout is not a number")
    return time.monotonic() + timeout


def _event(stream: Handle, signals: Sequence[Signal]) -> Event:
    index = lib.databoard_stream_signal(stream.pointer)
    return Event(signals[index].name, lib.databoard_stream_value(stream.pointer, index) == 1,
                 lib.databoard_stream_time(stream.pointer),
                 lib.databoard_stream_lost(stream.pointer),
                 lib.databoard_stream_late(stream.pointer))


def _row(stream: Handle, signals: Sequence[Signal]) -> Row:
    row = Row((signal.name, _typed(signal, lib.databoard_stream_value(stream.pointer, index)))
              for index, signal in enumerate(signals))
    row.time = lib.databoard_stream_time(stream.pointer)
    row.lost = lib.databoard_stream_lost(stream.pointer)
    row.late = lib.databoard_stream_late(stream.pointer)
    row.increase, row.doubt = {}, {}
    for index, signal in enumerate(signals):
        if signal.kind == "counter":
            row.increase[signal.name] = lib.databoard_stream_increase(stream.pointer, index)
            doubt = lib.databoard_stream_doubt(stream.pointer, index)
            if doubt:
                row.doubt[signal.name] = decode(doubt)
    return row


class Stream(_Closable, Generic[_Item]):
    """An iterator of events or rows, from Plant.watch() or Plant.sample()"""

    def __init__(self, plant: Plant, group: Handle, signals: Sequence[Signal],
                 item: Callable[[Handle, Sequence[Signal]], _Item], timeout: float | None) -> None:
        super().__init__(group)
        self._plant = plant
        self._stream = Handle(lib.databoard_stream_close, group)
        self._signals = signals
        self._item = item
        self._end = _deadline(timeout)

    def fileno(self) -> int:
        """For select and asyncio: it is readable whenever read(0) may have something."""
        with self._stream.lock:
            return int(lib.databoard_stream_fd(self._stream.pointer))

    def read(self, timeout: float | None = None) -> _Item | None:
        """The next event or row, or None if none comes in so many seconds"""
        end = _deadline(timeout)
        while True:
            with _calling(self._plant._handle) as call:
                if call.check(lib.databoard_next(self._stream.pointer, 0)):
                    return self._item(self._stream, self._signals)
            left = end - time.monotonic()
            if left <= 0:
                return None
            # The wait is in Python and without the lock, so that signals and threads go on.
            waiter = select.poll()
            waiter.register(self, select.POLLIN)
            waiter.poll(min(left, _LONGEST_SLEEP) * 1000)

    def __iter__(self) -> Stream[_Item]:
        return self

    def __next__(self) -> _Item:
        left = self._end - time.monotonic()
        item = self.read(left) if left > 0 else None
        if item is None:
            raise StopIteration
        return item


class Hold(_Closable):
    """Outputs that are this program's alone, from Plant.hold(). Closing it switches them off."""

    def __init__(self, plant: Plant, group: Handle) -> None:
        super().__init__(group)
        self._plant = plant
        self._hold = Handle(lib.databoard_release, group)

    def set(self, states: Mapping[str, bool] | None = None, /, **named: bool) -> None:
        """Switch some of the outputs, or none, and begin the timeout of all anew.

        After a timeout or a reset of the rack this raises Error, until there is a new hold.
        """
        pairs = [*(states or {}).items(), *named.items()]
        with _calling(self._plant._handle) as call:
            if pairs:
                group, values = call.states(pairs)
                call.check(lib.databoard_hold_write(self._hold.pointer, group.pointer, values))
            else:
                call.check(lib.databoard_hold_write(self._hold.pointer, None, None))


class Plant(_Closable):
    """A plant file, and the racks that it describes.

    With no path, the file is $DATABOARD_CONF or /etc/databoard.conf. The last may be missing,
    and addresses still work then. Threads may share a plant.
    """

    def __init__(self, path: str | os.PathLike[str] | None = None) -> None:
        super().__init__(Handle(lib.databoard_close))
        # The file is read again when it changes, which may be after a change of directory.
        self._path = None if path is None else os.path.abspath(path)
        with _calling(self._handle) as call:
            name = None if self._path is None else encode(self._path)
            status = lib.databoard_open(name, self._handle.place)
            if not self._handle.is_open:
                raise MemoryError
            call.check(status)

    def signals(self, *signals: str) -> list[Signal]:
        """The name, kind and unit of these signals, or of all that have a name"""
        with _calling(self._handle) as call:
            return call.signals(call.select(signals))

    def get(self, signal: str) -> float:
        """A bool that is true for on, or for an analog signal or a counter a float in its unit.

        A total that may be wrong comes with a PlantWarning; see total().
        """
        with _calling(self._handle) as call:
            group = call.select([signal])
            if _size(group) != 1:
                raise Error(errno.EINVAL, f"'{signal}' is {_size(group)} signals; use read()")
            return call.read(group, call.as_spelled(group, [signal]))[signal]

    def read(self, *signals: str) -> dict[str, float]:
        """The values of these signals, or of all that have a name, from one look at each card"""
        with _calling(self._handle) as call:
            group = call.select(signals)
            return call.read(group, call.as_spelled(group, signals))

    def set(self, states: Mapping[str, bool] | None = None, /, **named: bool) -> None:
        """Switch all of these outputs, or none: set(pump=True), or set({"5:out3": True})."""
        pairs = [*(states or {}).items(), *named.items()]
        # To the library, no words mean all signals.
        if not pairs:
            return
        with _calling(self._handle) as call:
            group, values = call.states(pairs)
            call.check(lib.databoard_write(group.pointer, values))

    def total(self, counter: str) -> Total:
        """The total of a counter or of running hours, and why it may be wrong"""
        value, doubt = c_double(), c_char_p()
        with _calling(self._handle) as call:
            call.check(lib.databoard_total(self._handle.pointer, encode(counter), byref(value),
                                           byref(doubt)))
            return Total(value.value, decode(doubt.value) if doubt.value else None)

    def set_total(self, counter: str, value: float) -> None:
        """Match a meter's dial. The total is saved at once, and is in doubt no more."""
        with _calling(self._handle) as call:
            call.check(lib.databoard_set_total(self._handle.pointer, encode(counter), value))

    def pulse(self, signal: str, seconds: float) -> None:
        """Switch an output on, and return. The kernel switches it off."""
        with _calling(self._handle) as call:
            call.check(lib.databoard_pulse(self._handle.pointer, encode(signal), seconds))

    def hold(self, signal: str, *more: str, timeout: float | None = None) -> Hold:
        """Take outputs whose safe state is off.

        They, and no others, go off if the program dies, or sets nothing for "timeout" seconds.
        """
        # To the library, 0 means no limit.
        if timeout is not None and not timeout > 0:
            raise ValueError(f"the timeout must be above 0, or None for no limit, not {timeout}")
        with _calling(self._handle) as call:
            group = call.select([signal, *more])
            held = Hold(self, group)
            call.check(lib.databoard_hold(group.pointer, timeout or 0, held._hold.place))
            call.keep(group)
            return held

    def watch(self, *signals: str, timeout: float | None = None) -> Stream[Event]:
        """The state of each input or output, and then each change; with no signals, of all inputs.

        Iteration ends after "timeout" seconds.
        """
        with _calling(self._handle) as call:
            words = signals or [signal.name for signal in call.signals(call.select([]))
                                if signal.kind == "input"]
            group = call.select(words)
            stream = Stream(self, group, call.as_spelled(group, words), _event, timeout)
            call.check(lib.databoard_watch(group.pointer, stream._stream.place))
            call.keep(group)
            return stream

    def sample(self, *signals: str, rate: float | None = None, trigger: str | None = None,
               timeout: float | None = None) -> Stream[Row]:
        """A row "rate" times a second, or at each tick of a trigger.

        That is one that "databoard triggers" lists, or an input that can interrupt. Iteration
        ends after "timeout" seconds.
        """
        with _calling(self._handle) as call:
            group = call.select(signals)
            stream = Stream(self, group, call.as_spelled(group, signals), _row, timeout)
            name = None if trigger is None else encode(trigger)
            call.check(lib.databoard_sample(group.pointer, rate or 0, name, stream._stream.place))
            call.keep(group)
            return stream

    def _run_axis(self, function: Callable[..., int], axis: str, *arguments: float) -> None:
        if not self._handle.is_open:
            raise Error(errno.EBADF, "the plant has been closed")
        # With a plant of its own, a move keeps no other thread from stop() or from its outputs.
        with Plant(self._path) as own, _calling(own._handle) as call:
            call.check(function(own._handle.pointer, encode(axis), *arguments))

    def move(self, axis: str, *, to: float | None = None, by: float | None = None) -> None:
        """Move to a position or by a distance, in the axis's unit, and wait until it stands.

        Ctrl-C, any other signal that has a handler, and the program's death stop the axis.
        """
        if to is not None and by is None:
            self._run_axis(lib.databoard_move_to, axis, to)
        elif by is not None and to is None:
            self._run_axis(lib.databoard_move_by, axis, by)
        else:
            raise TypeError("move() takes either to= or by=")

    def home(self, axis: str) -> None:
        """Find the axis's home, and wait until it stands."""
        self._run_axis(lib.databoard_home, axis)

    def stop(self, axis: str) -> None:
        """Stop the axis at once, whoever moves it."""
        with _calling(self._handle) as call:
            call.check(lib.databoard_stop(self._handle.pointer, encode(axis)))

    def position(self, axis: str) -> float:
        """Where the axis is, in its unit. This raises Error if it moves, or has no home."""
        position = c_double()
        with _calling(self._handle) as call:
            call.check(lib.databoard_position(self._handle.pointer, encode(axis), byref(position)))
        return position.value
