// SPDX-License-Identifier: GPL-2.0-only
/*
 * Safe values when the kernel panics. Any lock may be held for good by then, and any
 * driver may be the cause, so this goes straight to the converter with stored bytes.
 */
#include <linux/panic_notifier.h>

#include "internal.h"

static void databoard_panic_write(struct databoard_bus *bus, bool urgent)
{
	const struct databoard_safe_writes *writes;
	unsigned int address, i;

	for (address = 0; address < DATABOARD_ADDRESSES; address++) {
		if (!bus->cards[address])
			continue;
		writes = &bus->cards[address]->safe_writes;
		if (!writes->count || writes->urgent != urgent)
			continue;
		bus->ops->select(bus->converter, address);
		for (i = 0; i < writes->count; i++)
			bus->ops->write(bus->converter, writes->output[i], writes->value[i]);
	}
}

static int databoard_panic(struct notifier_block *block, unsigned long action, void *data)
{
	struct databoard_bus *bus = container_of(block, struct databoard_bus, panic);

	/* A kernel that has panicked enables interrupts again, and our timers then run. */
	bus->failed = true;
	bus->needs_reset = true;
	bus->power.stopped = true;

	bus->ops->reset(bus->converter);
	databoard_panic_write(bus, true);
	databoard_panic_write(bus, false);
	return NOTIFY_DONE;
}

static void databoard_panic_unregister(void *block)
{
	atomic_notifier_chain_unregister(&panic_notifier_list, block);
}

int devm_databoard_panic_register(struct databoard_bus *bus)
{
	bus->panic.notifier_call = databoard_panic;
	/* Go first, since other notifiers may print for seconds, or never return. */
	bus->panic.priority = INT_MAX;
	return atomic_notifier_chain_register(&panic_notifier_list, &bus->panic) ?:
	       devm_add_action_or_reset(bus->node.dev.parent, databoard_panic_unregister,
					&bus->panic);
}
