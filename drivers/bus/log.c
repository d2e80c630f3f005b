// SPDX-License-Identifier: GPL-2.0-only
/* Messages from under the bus lock. A console can take milliseconds, so a job writes them. */
#include <linux/string.h>

#include "internal.h"

/**
 * databoard_defer_err() - log an error about a card, soon
 * @card: an active card; bus lock held
 * @format: as for printk(), with no newline
 *
 * The message is in the log before an ioctl on the card fails with ``-ETIMEDOUT``.
 * Of several that come before the first is written, only that one is.
 */
void databoard_defer_err(struct databoard_card *card, const char *format, ...)
{
	va_list args;

	lockdep_assert_held(&card->bus->lock);
	if (*card->message)
		return;
	va_start(args, format);
	vsnprintf(card->message, sizeof(card->message), format, args);
	va_end(args);
	databoard_job_queue(card->bus, &card->log_job, 0);
}
EXPORT_SYMBOL_GPL(databoard_defer_err);

void databoard_log_job(struct databoard_job *job, u64 now)
{
	struct databoard_card *card = container_of(job, struct databoard_card, log_job);
	unsigned long flags = databoard_lock(card->bus);
	char text[DATABOARD_MESSAGE_SIZE];

	strscpy(text, card->message, sizeof(text));
	*card->message = '\0';
	databoard_job_cancel(card->bus, job);
	databoard_unlock(card->bus, flags);
	if (*text)
		dev_err_ratelimited(databoard_dev(card), "%s\n", text);
}

void databoard_log_flush(struct databoard_card *card)
{
	databoard_log_job(&card->log_job, 0);
	databoard_job_sync(card->bus, &card->log_job);
}
