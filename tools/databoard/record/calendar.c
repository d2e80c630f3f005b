// SPDX-License-Identifier: GPL-2.0-only
/* From the monotonic times of the kernel's records to dates and times of day. */
#include <stdlib.h>

#include "record.h"

#define SECONDS_A_DAY	86400

/*
 * Two clocks cannot be read at the same instant, so each measurement differs a little. The known
 * offset is kept unless the system's clock has really been stepped.
 */
__s64 measure_utc_offset(__s64 known)
{
	__u64 before = monotonic_ns(), spread;
	struct timespec utc;
	__s64 offset;

	clock_gettime(CLOCK_REALTIME, &utc);
	spread = monotonic_ns() - before;
	offset = utc.tv_sec * NSEC_PER_SEC + utc.tv_nsec - before - spread / 2;
	return (__u64)llabs(offset - known) > spread + NSEC_PER_MSEC ? offset : known;
}

/* A second as the column "time" shows it */
struct civil_time {
	time_t second;
	bool local;
	long east_s;			/* how far its zone is ahead of UTC */
	char text[32], zone[32];
};

/* The result is kept, since a fast recording asks for the same second a thousand times. */
static const struct civil_time *civil_time(const struct recording *rec, __u64 utc_ns)
{
	static struct civil_time last = { .second = -1 };
	time_t second = utc_ns / NSEC_PER_SEC;
	bool local = rec->request.local_time;
	struct tm parts;

	if (second == last.second && local == last.local)
		return &last;
	last = (struct civil_time){ .second = second, .local = local, .zone = "Z" };
	if (local) {
		/* The system's zone may have been changed while we ran. */
		tzset();
		localtime_r(&second, &parts);
		last.east_s = parts.tm_gmtoff;
		snprintf(last.zone, sizeof(last.zone), "%c%02ld:%02ld", last.east_s < 0 ? '-' : '+',
			 labs(last.east_s) / 3600, labs(last.east_s) / 60 % 60);
	} else {
		gmtime_r(&second, &parts);
	}
	strftime(last.text, sizeof(last.text), "%FT%T", &parts);
	return &last;
}

void print_time(FILE *stream, const struct recording *rec, __u64 time)
{
	__u64 ns = time + rec->utc_offset_ns;
	const struct civil_time *civil = civil_time(rec, ns);

	fprintf(stream, "%s.%06llu%s", civil->text, ns % NSEC_PER_SEC / 1000, civil->zone);
}

long day_of(const struct recording *rec, __u64 time)
{
	const struct civil_time *civil = civil_time(rec, time + rec->utc_offset_ns);

	return (civil->second + civil->east_s) / SECONDS_A_DAY;
}

__u64 phase_of_clock(const struct recording *rec, __s64 utc_offset_ns, __u64 period)
{
	__s64 east_s = civil_time(rec, monotonic_ns() + utc_offset_ns)->east_s;
	__s64 ahead = (utc_offset_ns + east_s * (__s64)NSEC_PER_SEC) % (__s64)period;

	return (period - ahead) % period;
}
