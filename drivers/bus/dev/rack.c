// SPDX-License-Identifier: GPL-2.0-only
/* The calls of the bus device, which deal with the whole rack. */
#include <linux/capability.h>
#include <linux/nospec.h>

#include "../internal.h"

/* STAT goes first, since reading DATA takes a character from a 4117 and steps a 4012. */
static bool databoard_answers(struct databoard_bus *bus, u8 address)
{
	return databoard_peek(bus, address, DATABOARD_PEEK_STAT) != 0xff ||
	       databoard_peek(bus, address, DATABOARD_PEEK_DATA) != 0xff ||
	       databoard_peek(bus, address, DATABOARD_PEEK_UPPER_DATA) != 0xff;
}

static int databoard_rack_peek(struct databoard_file *file, void *arg)
{
	struct databoard_peek *peek = arg;

	if (peek->address >= DATABOARD_ADDRESSES || peek->port > DATABOARD_PEEK_UPPER_DATA)
		return -EINVAL;
	if (file->bus->cards[array_index_nospec(peek->address, DATABOARD_ADDRESSES)])
		return -EBUSY;
	peek->value = databoard_peek(file->bus, peek->address, peek->port);
	return 0;
}

int databoard_scan(struct databoard_bus *bus, struct databoard_scan *scan)
{
	unsigned int address;
	unsigned long flags;
	int err = 0;

	for (address = 0; address < DATABOARD_ADDRESSES && !err; address++) {
		flags = databoard_lock(bus);
		if (bus->failed) {
			err = -EIO;
		} else if (bus->cards[address]) {
			scan->declared |= BIT_ULL(address);
			if (bus->cards[address]->driver)
				scan->bound |= BIT_ULL(address);
		} else if (databoard_answers(bus, address)) {
			scan->answering |= BIT_ULL(address);
		}
		databoard_unlock(bus, flags);
	}
	return err;
}

static int databoard_rack_scan(struct databoard_file *file, void *arg)
{
	return databoard_scan(file->bus, arg);
}

static const struct databoard_lines_ops *databoard_lines(const struct databoard_card *card)
{
	return card && card->driver ? card->driver->lines : NULL;
}

/* The lock is dropped after each card, so cards can be removed in between. */
static int databoard_rack_read(struct databoard_file *file, void *arg)
{
	struct databoard_rack_inputs *inputs = arg;
	struct databoard_bus *bus = file->bus;
	u64 rest = U64_MAX;
	int err;

	inputs->timestamp_ns = ktime_get_ns();
	do {
		unsigned long flags = databoard_lock(bus);

		rest &= bus->input_cards;
		if (rest && !bus->failed) {
			struct databoard_card *card = bus->cards[__ffs64(rest)];

			inputs->cards |= BIT_ULL(card->address);
			inputs->value[card->address] =
				card->driver->lines->read(card, inputs->timestamp_ns);
			rest &= rest - 1;
		}
		/*
		 * A reading of all ones makes the driver ask the witness, so the bus may just
		 * have failed.
		 */
		err = bus->failed ? -EIO : 0;
		databoard_unlock(bus, flags);
	} while (rest && !err);
	return err;
}

/* Checking and staging take no access, so one critical section can hold both for all cards. */
static int databoard_rack_stage(struct databoard_file *file,
				const struct databoard_rack_outputs *outputs, u64 addresses)
{
	struct databoard_card **cards = file->bus->cards;
	int err = databoard_may_change(file);
	unsigned int i;
	u64 rest;

	for (rest = addresses; rest && !err; rest &= rest - 1) {
		i = __ffs64(rest);
		if (!cards[i] || !cards[i]->driver)
			err = -ENXIO;
		else if (!databoard_lines(cards[i]))
			err = -EPERM;
		else
			err = databoard_lines(cards[i])->check(cards[i], file, outputs->mask[i],
							       outputs->value[i]);
	}
	if (err)
		return err;

	for (rest = addresses; rest; rest &= rest - 1) {
		i = __ffs64(rest);
		databoard_lines(cards[i])->stage(cards[i], outputs->mask[i], outputs->value[i]);
		cards[i]->made_safe = false;
	}
	file->watchdog.cards |= addresses;
	return 0;
}

static int databoard_rack_write(struct databoard_file *file, void *arg)
{
	const struct databoard_rack_outputs *outputs = arg;
	struct databoard_bus *bus = file->bus;
	unsigned long flags, resets;
	unsigned int address;
	u64 addresses = 0;
	int err;

	for (address = 0; address < DATABOARD_ADDRESSES; address++)
		if (outputs->mask[address])
			addresses |= BIT_ULL(address);

	rt_mutex_lock(&bus->write_lock);
	flags = databoard_lock(bus);
	resets = bus->resets;
	err = databoard_rack_stage(file, outputs, addresses);
	databoard_unlock(bus, flags);

	for (; addresses && !err; addresses &= addresses - 1) {
		address = __ffs64(addresses);
		flags = databoard_lock(bus);
		/* A reset in between has thrown away what was staged. */
		if (bus->failed || bus->resets != resets)
			err = -EIO;
		else if (databoard_lines(bus->cards[address]))
			databoard_lines(bus->cards[address])->commit(bus->cards[address]);
		databoard_unlock(bus, flags);
	}
	rt_mutex_unlock(&bus->write_lock);
	return err;
}

static int databoard_rack_light(struct databoard_file *file, void *arg)
{
	struct databoard_bus *bus = file->bus;
	u32 address = *(u32 *)arg;

	if (address > DATABOARD_ADDRESSES)
		return -EINVAL;
	if (bus->led_file && bus->led_file != file)
		return -EBUSY;
	bus->led_file = address < DATABOARD_ADDRESSES ? file : NULL;
	bus->led_address = address;
	databoard_light(bus);
	return 0;
}

static int databoard_rack_reset(struct databoard_file *file, void *arg)
{
	if (!file->writable)
		return -EBADF;
	return capable(CAP_SYS_RAWIO) ? databoard_bus_reset(file->bus) : -EPERM;
}

static void databoard_rack_tick(struct databoard_file *file, const struct databoard_tick *tick)
{
	databoard_push(file, &(struct databoard_event){
		.timestamp_ns = tick->timestamp,
		.value = tick->count,
		.type = DATABOARD_EVENT_TICK,
		.flags = databoard_tick_flags(tick),
	});
}

static void databoard_rack_release(struct databoard_file *file)
{
	if (file->bus->led_file == file)
		file->bus->led_file = NULL;
}

static const struct databoard_call databoard_rack_calls[] = {
	{ DATABOARD_IOC_SCAN, 0, databoard_rack_scan },
	{ DATABOARD_IOC_PEEK, DATABOARD_CALL_LOCKED, databoard_rack_peek },
	{ DATABOARD_IOC_READ_RACK, 0, databoard_rack_read },
	{ DATABOARD_IOC_WRITE_RACK, DATABOARD_CALL_CHANGES, databoard_rack_write },
	{ DATABOARD_IOC_LIGHT, DATABOARD_CALL_CHANGES | DATABOARD_CALL_LOCKED,
	  databoard_rack_light },
	{ DATABOARD_IOC_RESET, 0, databoard_rack_reset },
	{}
};

const struct databoard_file_ops databoard_rack_ops = {
	.calls = databoard_rack_calls,
	.tick = databoard_rack_tick,
	.release = databoard_rack_release,
};
