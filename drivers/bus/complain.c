// SPDX-License-Identifier: GPL-2.0-only
/*
 * Messages from under the bus lock. A console can take milliseconds, and a serial
 * one takes a port's lock, which for a 4117 comes before the bus lock.
 */
#include <linux/string.h>

#include "internal.h"

/**
 * databoard_complain() - log an error about a card, soon
 * @card: an active card; bus lock held
 * @format: as for printk(), with no newline
 *
 * The message is in the log before an ioctl on the card fails with ``-ETIMEDOUT``.
 * Of several that come before the first is written, only that one is.
 */
void databoard_complain(struct databoard_card *card, const char *format, ...)
{
	va_list args;

	lockdep_assert_held(&card->bus->lock);
	if (*card->complaint)
		return;
	va_start(args, format);
	vsnprintf(card->complaint, sizeof(card->complaint), format, args);
	va_end(args);
	schedule_work(&card->complaint_work);
}
EXPORT_SYMBOL_GPL(databoard_complain);

void databoard_complaint_work(struct work_struct *work)
{
	struct databoard_card *card = container_of(work, struct databoard_card, complaint_work);
	unsigned long flags = databoard_lock(card->bus);
	char text[DATABOARD_COMPLAINT_SIZE];

	strscpy(text, card->complaint, sizeof(text));
	*card->complaint = '\0';
	databoard_unlock(card->bus, flags);
	dev_err_ratelimited(databoard_dev(card), "%s\n", text);
}
