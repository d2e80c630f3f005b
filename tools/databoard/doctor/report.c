// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: the findings, and the report that is made of them. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "doctor.h"
#include "json.h"
#include "modprobe.h"

#define LOG_LINES	30

struct finding {
	enum verdict verdict;
	char *subject;
	const char *topic;
	char *detail;
};

static const char *const verdicts[] = { "ok", "unknown", "warning", "FAILED" };
static const char *const json_verdicts[] = { "ok", "unknown", "warning", "failed" };

static struct finding *findings;
static size_t finding_count, totals[OBSERVED + 1];
static char log_lines[LOG_LINES][256];
static size_t log_count;

void finding(enum verdict verdict, const char *subject, const char *topic, const char *format, ...)
{
	struct finding new = { verdict, allocated(strdup(subject)), topic, NULL };
	va_list args;

	va_start(args, format);
	new.detail = xvasprintf(format, args);
	va_end(args);
	findings = allocated(reallocarray(findings, finding_count + 1, sizeof(*findings)));
	findings[finding_count++] = new;
	totals[verdict]++;
}

int doctor_open(const char *name, const char *topic)
{
	char path[64];
	int fd;

	snprintf(path, sizeof(path), "/dev/%s", name);
	fd = open(path, O_RDONLY | O_NONBLOCK | O_CLOEXEC);
	if (fd < 0 && errno == EACCES)
		finding(WARNING, name, topic, "not checked: no permission; run this as root");
	else if (fd < 0)
		finding(FAILED, name, topic, "cannot open %s: %s", path, strerror(errno));
	return fd;
}

static void keep_if_ours(const char *text)
{
	if (strstr(text, "databoard") || strstr(text, "pc4680") || strstr(text, "cauc01") ||
	    strstr(text, "icm7170"))
		snprintf(log_lines[log_count++ % LOG_LINES], sizeof(*log_lines), "%s", text);
}

static void print_findings(bool observations)
{
	const struct finding *item;

	for (item = findings; item < findings + finding_count; item++) {
		if (observations ? item->verdict != OBSERVED : item->verdict == OBSERVED)
			continue;
		if (!observations)
			printf("%-8s ", verdicts[item->verdict]);
		printf("%-20s %-10s %s\n", item->subject, item->topic, item->detail);
	}
}

static void findings_json(struct json_writer *out, bool observations)
{
	const struct finding *item;

	json_open(out, observations ? "observations" : "checks", '[');
	for (item = findings; item < findings + finding_count; item++) {
		if (observations ? item->verdict != OBSERVED : item->verdict == OBSERVED)
			continue;
		json_open(out, NULL, '{');
		json_text(out, "subject", item->subject);
		json_text(out, "topic", item->topic);
		if (!observations)
			json_text(out, "result", json_verdicts[item->verdict]);
		json_text(out, "detail", item->detail);
		json_close(out, '}');
	}
	json_close(out, ']');
}

static void print_log(struct json_writer *out)
{
	size_t i;

	for (i = log_count - MIN(log_count, LOG_LINES); i < log_count; i++) {
		if (json)
			json_text(out, NULL, log_lines[i % LOG_LINES]);
		else
			puts(log_lines[i % LOG_LINES]);
	}
}

static void print_whole(void)
{
	bool simulated = !access("/sys/module/databoard_sim", F_OK);
	struct json_writer out = { .stream = stdout };
	struct utsname system;

	uname(&system);
	if (json) {
		json_open(&out, NULL, '{');
		json_text(&out, "version", VERSION);
		json_text(&out, "kernel", system.release);
		json_text(&out, "machine", system.machine);
		json_bool(&out, "simulator", simulated);
		findings_json(&out, false);
		findings_json(&out, true);
		json_open(&out, "log", '[');
		print_log(&out);
		json_close(&out, ']');
		json_close(&out, '}');
		return;
	}

	printf("databoard " VERSION " on Linux %s, %s%s\n\n", system.release, system.machine,
	       simulated ? ", with the simulator loaded" : "");
	print_findings(false);
	if (totals[OBSERVED])
		puts("\nObservations, to compare with the manual's table of hardware facts:");
	print_findings(true);
	if (log_count)
		puts("\nThe drivers' last messages:");
	print_log(&out);
	printf("\n%zu ok, %zu unknown, %zu with a warning, %zu failed\n", totals[GOOD],
	       totals[UNKNOWN], totals[WARNING], totals[FAILED]);
}

bool print_report(void)
{
	each_log_message(keep_if_ours);
	print_whole();
	return !totals[FAILED];
}
