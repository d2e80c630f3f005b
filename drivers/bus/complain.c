// SPDX-License-Identifier: GPL-2.0-only
/* Messages from under the bus lock. A console can take milliseconds, so a job writes them. */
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
	databoard_job_queue(card->bus, &card->complaint_job, 0);
}
EXPORT_SYMBOL_GPL(databoard_complain);

void databoard_complaint_job(struct databoard_job *job, u64 now)
{
	struct databoard_card *card = container_of(job, struct databoard_card, complaint_job);
	unsigned long flags = databoard_lock(card->bus);
	char text[DATABOARD_COMPLAINT_SIZE];

	strscpy(text, card->complaint, sizeof(text));
	*card->complaint = '\0';
	databoard_job_cancel(card->bus, job);
	databoard_unlock(card->bus, flags);
	if (*text)
		dev_err_ratelimited(databoard_dev(card), "%s\n", text);
}

void databoard_complaint_flush(struct databoard_card *card)
{
	databoard_complaint_job(&card->complaint_job, 0);
	databoard_service_sync(card->bus);
}
