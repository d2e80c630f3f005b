// SPDX-License-Identifier: GPL-2.0-only
/* DataBoard 4117 serial port: its declaration, and the lines that a tty has no name for. */
#include <linux/math64.h>

#include "serial.h"

#define SERIAL_OUTPUTS	(DATABOARD_SERIAL_OUT2 | DATABOARD_SERIAL_OUT4 | DATABOARD_SERIAL_SRTS)

static bool serial_service(struct databoard_client *client, u64 timestamp, bool polled)
{
	struct databoard_card *card = databoard_client_card(client);
	struct serial_card *serial = databoard_drvdata(card);
	unsigned long flags;
	bool rang;
	u64 rings;

	if (READ_ONCE(serial->open))
		return serial_tty_service(serial);
	flags = databoard_lock(card->bus);
	rings = serial->rings;
	if (!databoard_usable(card))
		serial_status(serial);
	serial_update(serial);
	rang = rings != serial->rings;
	databoard_unlock(card->bus, flags);
	return rang;
}

static int serial_get_status(struct databoard_file *file, void *arg)
{
	struct serial_card *serial = databoard_drvdata(file->card);
	struct databoard_serial_status *status = arg;
	u8 bits = serial_status(serial);

	status->rings = serial->rings;
	status->errors = serial->errors;
	status->tty = serial->port.line;
	status->outputs = serial->outputs;
	status->spare = !(bits & SERIAL_SPARE);
	status->handshake = !!(bits & SERIAL_HANDSHAKE);
	return 0;
}

static int serial_set_outputs(struct databoard_file *file, void *arg)
{
	struct serial_card *serial = databoard_drvdata(file->card);
	const struct databoard_serial_outputs *outputs = arg;

	if (outputs->mask & ~SERIAL_OUTPUTS)
		return -EINVAL;
	serial->outputs = (serial->outputs & ~outputs->mask) | (outputs->value & outputs->mask);
	serial_update(serial);
	return 0;
}

static void serial_listeners_changed(struct databoard_file *file)
{
	serial_update(databoard_drvdata(file->card));
}

static const struct databoard_call serial_calls[] = {
	{ DATABOARD_IOC_SERIAL_STATUS, DATABOARD_CALL_LOCKED, serial_get_status },
	{ DATABOARD_IOC_SERIAL_SET_OUTPUTS, DATABOARD_CALL_CHANGES | DATABOARD_CALL_LOCKED,
	  serial_set_outputs },
	{}
};

static const struct databoard_file_ops serial_file_ops = {
	.calls = serial_calls,
	.listen = serial_listeners_changed,
	.release = serial_listeners_changed,
};

static void serial_make_safe(struct databoard_card *card)
{
	struct serial_card *serial = databoard_drvdata(card);

	serial->outputs = 0;
	/* A rack that has failed sends no more, and must not hold a shared line. */
	if (databoard_usable(card))
		serial->keyed = false;
	serial_write_controls(serial);
}

static void serial_recover(struct databoard_card *card)
{
	struct serial_card *serial = databoard_drvdata(card);

	serial->c2 = 0;
	serial->c4 = 0;
	serial_make_safe(card);
	/* What the tty changes until the rack is usable again is written by the service. */
	if (serial_in_use(serial))
		databoard_kick(&card->client, 0);
}

static u32 serial_frame_ns(const struct databoard_card *card, u32 baud)
{
	const u32 *option = card->option;
	u32 bits = 1 + option[SERIAL_OPTION_BITS] + !!option[SERIAL_OPTION_PARITY] +
		   option[SERIAL_OPTION_STOP];

	return div_u64((u64)bits * NSEC_PER_SEC, baud);
}

static int serial_probe(struct databoard_card *card)
{
	struct device *dev = databoard_dev(card);
	struct serial_card *serial = devm_kzalloc(dev, sizeof(*serial), GFP_KERNEL);
	unsigned long flags;
	bool present;

	if (!serial)
		return -ENOMEM;
	serial->card = card;
	INIT_KFIFO(serial->received);
	hrtimer_setup(&serial->release, serial_release_line, CLOCK_MONOTONIC,
		      HRTIMER_MODE_ABS_HARD);
	serial->tx_baud = card->option[SERIAL_OPTION_BAUD];
	serial->rx_baud = card->option[SERIAL_OPTION_RX_BAUD] ?: serial->tx_baud;
	serial->tx_frame_ns = serial_frame_ns(card, serial->tx_baud);
	serial->rx_frame_ns = serial_frame_ns(card, serial->rx_baud);

	/* An idle card shows "may send". With J6, CTS can hide that, and it looks like no card. */
	flags = databoard_lock(card->bus);
	present = (serial_status(serial) & ~SERIAL_HANDSHAKE) || serial->rings ||
		  card->option[SERIAL_OPTION_J6];
	if (present)
		databoard_write(card, DATABOARD_OUT_C3, 0);
	databoard_unlock(card->bus, flags);
	if (!present) {
		dev_err(dev, "no 4117 answers at address %u; check its address plug, or add j6=1 if J6 is fitted\n",
			card->address);
		return -ENODEV;
	}

	card->info.flags = DATABOARD_INFO_IRQ;
	card->client.cost = 2;
	card->client.urgent = serial_urgent;
	databoard_activate(card, serial);
	return serial_tty_add(serial);
}

static void serial_remove(struct databoard_card *card)
{
	struct serial_card *serial = databoard_drvdata(card);
	unsigned long flags;

	/* First, since nothing serves its interrupts any more */
	flags = databoard_lock(card->bus);
	databoard_write(card, DATABOARD_OUT_C3, 0);
	databoard_unlock(card->bus, flags);

	hrtimer_cancel(&serial->release);
	serial_tty_remove(serial);
}

static const char *const serial_parity_words[] = { "none", "even", "odd", NULL };
static const char *const serial_input_words[] = { "cts", "dcd", NULL };
static const char *const serial_active_words[] = { "low", "high", NULL };

/* An external clock can give any speed. The framing is that of a card with no jumpers. */
static const struct databoard_option serial_options[] = {
	[SERIAL_OPTION_BAUD] = { .name = "baud", .fallback = 1200, .min = 50, .max = 19200 },
	[SERIAL_OPTION_RX_BAUD] = { .name = "rx_baud", .min = 50, .max = 19200 },
	[SERIAL_OPTION_BITS] = { .name = "bits", .fallback = 8, .min = 5, .max = 8 },
	[SERIAL_OPTION_PARITY] = { .name = "parity", .words = serial_parity_words },
	[SERIAL_OPTION_STOP] = { .name = "stop", .fallback = 2, .min = 1, .max = 2 },
	[SERIAL_OPTION_INPUT] = { .name = "input", .words = serial_input_words },
	[SERIAL_OPTION_ACTIVE] = { .name = "active", .words = serial_active_words },
	[SERIAL_OPTION_J6] = { .name = "j6", .max = 1 },
	[SERIAL_OPTION_RS485] = { .name = "rs485", .max = 1 },
	{}
};

static const struct databoard_id serial_ids[] = {
	{ .type = "4117", .options = serial_options },
	{}
};

static struct databoard_driver serial_driver = {
	.driver.name = "databoard-serial",
	.ids = serial_ids,
	.probe = serial_probe,
	.remove = serial_remove,
	.make_safe = serial_make_safe,
	.recover = serial_recover,
	.service = serial_service,
	.file_ops = &serial_file_ops,
};

static int __init serial_init(void)
{
	int err = serial_tty_init();

	if (err)
		return err;
	err = databoard_driver_register(&serial_driver);
	if (err)
		serial_tty_exit();
	return err;
}
module_init(serial_init);

static void __exit serial_exit(void)
{
	databoard_driver_unregister(&serial_driver);
	serial_tty_exit();
}
module_exit(serial_exit);

MODULE_ALIAS_DATABOARD("4117");
MODULE_DESCRIPTION("DataBoard 4117 serial port");
MODULE_IMPORT_NS("DATABOARD");
MODULE_LICENSE("GPL");
