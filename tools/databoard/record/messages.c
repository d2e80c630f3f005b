// SPDX-License-Identifier: GPL-2.0-only
/* What the recorder says on the standard error: warnings, and one line of progress. */

#include "record.h"

static bool progress_shown;

void clear_progress(void)
{
	if (progress_shown)
		fputs("\r\033[K", stderr);
	progress_shown = false;
}

void record_warn(const char *format, ...)
{
	char message[4400];
	va_list args;

	va_start(args, format);
	vsnprintf(message, sizeof(message), format, args);
	va_end(args);
	clear_progress();
	fprintf(stderr, "databoard: %s\n", message);
}

void show_progress(const struct recording *rec, __u64 now)
{
	static __u64 due;

	if (now < due)
		return;
	due = now + 250 * NSEC_PER_MSEC;
	fprintf(stderr, "\r%.1f s, %llu rows, %llu lost, %llu incomplete\033[K",
		(double)(now - rec->began_ns) / NSEC_PER_SEC, rec->rows, rec->total_lost,
		rec->incomplete);
	progress_shown = true;
}
