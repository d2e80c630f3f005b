// SPDX-License-Identifier: GPL-2.0-only
/* databoard watch: its rows, as text and as JSON. */
#include <stdlib.h>
#include <time.h>

#include "watch.h"

static struct phrase type_name(__u16 type)
{
	static const char *const common[] = {
		NULL, "tick", "trigger-gone", "watchdog", "power-fail", "reset", "resin", "safe"
	};
	static const char *const digital[] = { "state", "edge", "inputs" };

	if (type && type < ARRAY_SIZE(common))
		return phrase("%s", common[type]);
	if ((size_t)(type - DATABOARD_EVENT_STATE) < ARRAY_SIZE(digital))
		return phrase("%s", digital[type - DATABOARD_EVENT_STATE]);
	return phrase("%#x", type);
}

/* 2031-03-01T12:00:00.250000+01:00. The clock is read anew each time, as it may have been set. */
static struct phrase time_of_day(__u64 monotonic)
{
	__u64 age = monotonic_ns() - monotonic, ns;
	struct timespec now;
	struct tm local;
	char text[32];
	time_t second;
	long minutes;

	clock_gettime(CLOCK_REALTIME, &now);
	ns = now.tv_sec * NSEC_PER_SEC + now.tv_nsec - age;
	second = ns / NSEC_PER_SEC;
	localtime_r(&second, &local);
	strftime(text, sizeof(text), "%FT%T", &local);
	minutes = labs(local.tm_gmtoff) / 60;
	return phrase("%s.%06llu%c%02ld:%02ld", text, ns % NSEC_PER_SEC / 1000,
		      local.tm_gmtoff < 0 ? '-' : '+', minutes / 60, minutes % 60);
}

static void begin_json(const struct watch *watch, struct json_writer *out,
		       const struct databoard_event *event, const char *type)
{
	*out = (struct json_writer){ .stream = stdout };
	json_open(out, NULL, '{');
	json_number(out, "timestamp_ns", "%llu", event->timestamp_ns);
	if (watch->time_of_day)
		json_text(out, "time", time_of_day(event->timestamp_ns).text);
	json_text(out, "type", type);
}

static void end_json(struct json_writer *out, const struct databoard_event *event, __u32 lost)
{
	json_number(out, "sequence", "%u", event->sequence);
	json_number(out, "lost", "%u", lost);
	json_bool(out, "polled", event->flags & DATABOARD_EVENT_F_POLLED);
	json_bool(out, "late", event->flags & DATABOARD_EVENT_F_LATE);
	json_close(out, '}');
}

static void print_start(const struct watch *watch, const char *subject,
			const struct databoard_event *event, const char *type, __u32 lost)
{
	if (lost)
		printf("%u lost\n", lost);
	if (event->flags & DATABOARD_EVENT_F_LATE)
		fprintf(stderr, "databoard: %s was looked at late, so events may be missing here\n",
			subject);
	if (watch->time_of_day)
		fputs(time_of_day(event->timestamp_ns).text, stdout);
	else
		printf("%llu.%06llu", event->timestamp_ns / NSEC_PER_SEC,
		       event->timestamp_ns / 1000 % 1000000);
	printf(" %-5s ", type);
}

static void print_record(const struct watch *watch, const struct news *news)
{
	const struct device *device = &news->listener->device;
	const struct databoard_event *event = &news->record;
	bool digital = event->type >> 8 == DATABOARD_EVENT_STATE >> 8;
	struct line line = { .output = news->listener->outputs };
	unsigned int lines = line.output ? device->info.outputs : device->info.inputs;
	struct json_writer out;

	if (json) {
		begin_json(watch, &out, event, type_name(event->type).text);
		json_number(&out, "value", "%llu", event->value);
		json_number(&out, "changed", "%llu", event->changed);
		end_json(&out, event, news->lost);
		return;
	}

	print_start(watch, device->name, event, type_name(event->type).text, news->lost);
	if (event->type == DATABOARD_EVENT_TICK)
		printf("%llu", event->value);
	else
		printf("0x%0*llx", digital ? hex_width(lines) : 0, event->value);
	for (; digital && line.bit < lines; line.bit++)
		if (event->changed >> line.bit & 1)
			printf(" %s=%llu", line_name(line).text, event->value >> line.bit & 1);
	puts(event->flags & DATABOARD_EVENT_F_POLLED ? " (polled)" : "");
}

static void print_signal(const struct watch *watch, const struct target *signal,
			 const struct reading *reading, const struct news *news, const char *type)
{
	struct json_writer out;

	if (json) {
		begin_json(watch, &out, &news->record, type);
		json_text(&out, "name", signal->name);
		write_value_json(&out, signal, reading);
		end_json(&out, &news->record, news->lost);
		return;
	}
	print_start(watch, signal->name, &news->record, type, news->lost);
	printf("%s=%s\n", signal->name, signal_text(signal, reading).text);
}

void print_value(const struct watch *watch, const struct target *signal,
		 const struct reading *reading, const char *type)
{
	const struct news news = {
		.record.timestamp_ns = monotonic_ns(),
		.record.sequence = watch->measured.sequence,
		.record.flags = DATABOARD_EVENT_F_POLLED,
	};

	print_signal(watch, signal, reading, &news, type);
}

unsigned int print_news(const struct watch *watch, const struct news *news)
{
	struct news row = *news;
	unsigned int printed = 0;
	size_t i;

	for (i = 0; watch->by_name && i < watch->lines.count; i++) {
		const struct target *signal = &watch->lines.list[i];
		bool level = news->record.value >> signal->line.bit & 1;
		const struct reading reading = { .level = level };

		if (watch->owners[i] != news->listener || !(news->lines >> signal->line.bit & 1))
			continue;
		print_signal(watch, signal, &reading, &row, type_name(news->record.type).text);
		/* What was lost before the record is told with its first row. */
		row.lost = 0;
		printed++;
	}
	if (!printed)
		print_record(watch, news);
	return printed ?: 1;
}
