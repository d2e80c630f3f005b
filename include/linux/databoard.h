/* SPDX-License-Identifier: GPL-2.0-only */
/*
 * The DataBoard 4680 bus, as card drivers see it.
 *
 * One raw spinlock a bus, "the bus lock", covers the ports, the selected card, the
 * shadows of write-only registers, and the files and their queues. Hold it for at
 * most 64 accesses. Under it, never wait for a card, wake a task, log, allocate or
 * take a spinlock_t: leave such things to a &struct databoard_job.
 *
 * Lock order: the bus device's calls, cards_lock, the device lock, a card's calls,
 * a file's config_lock, the trigger registry, the lock that a job runs under, a
 * trigger's lock, a device's files_lock, the lock of halts and resets, the bus lock.
 */
#ifndef _LINUX_DATABOARD_H
#define _LINUX_DATABOARD_H

#include <compat/compat.h>
#include <linux/databoard/bus.h>
#include <linux/databoard/file.h>
#include <linux/databoard/number.h>
#include <linux/device.h>
#include <linux/module.h>
#include <linux/workqueue.h>
#include <uapi/linux/databoard.h>

#define DATABOARD_MAX_OPTIONS		12
#define DATABOARD_MAX_ITEMS		16
#define DATABOARD_MESSAGE_SIZE		96

/**
 * struct databoard_option - a ``name=value`` that a declaration may carry
 * @name: in lower case; NULL ends a table
 * @fallback: the value when it is not given
 * @min: the lowest number
 * @max: the highest number
 * @words: if set, the value is one of these and stands for its index
 * @parse: if set, the option can be repeated, and its value is how often it has been.
 *	This returns what is wrong with the text of one, or NULL. It may keep what it
 *	makes of the text among the card's items.
 */
struct databoard_option {
	const char *name;
	u32 fallback;
	u32 min;
	u32 max;
	const char *const *words;
	const char *(*parse)(struct databoard_card *card, char *text);
};

/**
 * struct databoard_id - a type of card that a driver knows
 * @type: as users declare it, in lower case; NULL ends a table
 * @options: the options that it takes, or NULL
 * @data: the driver's own
 */
struct databoard_id {
	const char *type;
	const struct databoard_option *options;
	const void *data;
};

#define MODULE_ALIAS_DATABOARD(type)	MODULE_ALIAS("databoard:" type)

/**
 * struct databoard_safe_writes - what takes a card from a reset to its safe state
 * @urgent: a reset switches its outputs on, so these writes go before those of other cards
 * @panic_only: they are sent only after the reset at a panic. A driver may change this later,
 *	under the bus lock.
 * @refreshed: bit N is set if all lines on strobe N are on after a reset. The bus then
 *	repeats the last write to it, in case the rack was without power unnoticed.
 * @count: how many writes there are
 * @output: the strobe of each
 * @value: the byte of each
 */
struct databoard_safe_writes {
	bool urgent;
	bool panic_only;
	u8 refreshed;
	u8 count;
	u8 output[4];
	u8 value[4];
};

/**
 * struct databoard_witness - an input that reads 0 whenever the rack has power
 * @port: the ``DATABOARD_PEEK_*`` that reads it, which must have no other effect
 * @mask: its bit there, or 0 if the card has no witness
 * @recovers: the bus works again when the rack is back, with no reset by its owner
 */
struct databoard_witness {
	u8 port;
	u8 mask;
	bool recovers;
};

/**
 * struct databoard_card - a declared card
 * @node: its device, in sysfs and in /dev
 * @bus: the bus, which lasts as long as @node does
 * @address: 0 to 63
 * @type: the declared type
 * @id: the driver's entry for @type
 * @option: the value of each of @id's options, checked
 * @options_given: bit N is set if option N was declared
 * @item: what its driver has made of a repeated option
 * @witness: the driver's declare() fills it in, and the bus reads it even with no driver
 * @info: the driver's probe fills in the lines and the kinds of event
 * @client: how the driver asks for interrupts and polls
 * @driver: set while the card is active; under the bus lock
 * @activated: private: its driver's remove() is still to be called
 * @probe_error: why the last probe failed
 * @safe_writes: private: outlasts the driver; under the bus lock, as the next three are
 * @written: private: the last byte for each strobe
 * @made_safe: private: a watchdog has made the card safe, and nobody has used it since
 * @message: private: see databoard_defer_err()
 * @log_job: private
 * @options: the declared options, as text; under the device lock, as names can change
 */
struct databoard_card {
	struct databoard_node node;
	struct databoard_bus *bus;
	u8 address;
	char type[DATABOARD_TYPE_SIZE];
	const struct databoard_id *id;
	u32 option[DATABOARD_MAX_OPTIONS];
	u32 options_given;
	u64 item[DATABOARD_MAX_ITEMS];
	struct databoard_witness witness;
	struct databoard_info info;
	struct databoard_client client;
	const struct databoard_driver *driver;
	bool activated;
	int probe_error;
	struct databoard_safe_writes safe_writes;
	u8 written[DATABOARD_OUT_C4 + 1];
	bool made_safe;
	char message[DATABOARD_MESSAGE_SIZE];
	struct databoard_job log_job;
	char *options;
};

/**
 * struct databoard_lines_ops - a card's part in the whole-rack calls
 * @read: return all inputs; called only if the card has any
 * @check: say why a file cannot write these outputs, or return 0
 * @stage: note their new levels, with no access to the card
 * @commit: send to the card what is staged
 *
 * All are called with the bus lock held.
 */
struct databoard_lines_ops {
	u64 (*read)(struct databoard_card *card, u64 timestamp);
	int (*check)(struct databoard_card *card, struct databoard_file *file, u64 mask, u64 value);
	void (*stage)(struct databoard_card *card, u64 mask, u64 value);
	void (*commit)(struct databoard_card *card);
};

/**
 * struct databoard_driver - a driver for a family of cards
 * @driver: give it a name
 * @ids: the types that it knows
 * @probe: set the card up, and call databoard_activate()
 * @remove: silence the card, at unbind and shutdown. By then its files are
 *	gone, @make_safe has run, and no other operation will. May sleep.
 * @declare: judge the card's options as a whole, and fill in the writes that must
 *	follow a reset. Runs before @probe, and must not touch the card.
 * @make_safe: put outputs at their safe value and stop motors. Bus lock held,
 *	perhaps in a hard interrupt.
 * @recover: the rack was reset: make shadows true, enable interrupts again,
 *	and start nothing. Bus lock held.
 * @service: see &struct databoard_client
 * @file_ops: the card's character device
 * @lines: set if it has digital lines
 *
 * Only @ids and @probe are required.
 */
struct databoard_driver {
	struct device_driver driver;
	const struct databoard_id *ids;
	int (*probe)(struct databoard_card *card);
	void (*remove)(struct databoard_card *card);
	int (*declare)(struct databoard_card *card, struct databoard_safe_writes *writes);
	void (*make_safe)(struct databoard_card *card);
	void (*recover)(struct databoard_card *card);
	bool (*service)(struct databoard_client *client, u64 timestamp, bool polled);
	const struct databoard_file_ops *file_ops;
	const struct databoard_lines_ops *lines;
};

int __databoard_driver_register(struct databoard_driver *driver, struct module *owner);
void databoard_driver_unregister(struct databoard_driver *driver);

#define databoard_driver_register(driver) __databoard_driver_register(driver, THIS_MODULE)
#define module_databoard_driver(driver) \
	module_driver(driver, databoard_driver_register, databoard_driver_unregister)

static inline struct device *databoard_dev(struct databoard_card *card)
{
	return &card->node.dev;
}

static inline void *databoard_drvdata(struct databoard_card *card)
{
	return dev_get_drvdata(&card->node.dev);
}

static inline struct databoard_card *databoard_client_card(struct databoard_client *client)
{
	return container_of(client, struct databoard_card, client);
}

void databoard_activate(struct databoard_card *card, void *drvdata);

/* With the bus lock held: */
int databoard_usable(struct databoard_card *card);
int databoard_confirm_rack(struct databoard_card *card);
u8 databoard_read(struct databoard_card *card, enum databoard_input input);
u16 databoard_read_groups(struct databoard_card *card);
void databoard_write(struct databoard_card *card, enum databoard_output output, u8 value);
__printf(2, 3) void databoard_defer_err(struct databoard_card *card, const char *format, ...);

#endif
