// SPDX-License-Identifier: GPL-2.0-only
/* databoard doctor: the findings, and the report that is made of them. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/utsname.h>
#include <unistd.h>

#include "doctor.h"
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

static void json_member(const char *before, const char *name, const char *value)
{
	printf("%s\"%s\":", before, name);
	json_string(stdout, value);
}

static void print_findings(bool observations)
{
	const struct finding *item;
	size_t printed = 0;

	for (item = findings; item < findings + finding_count; item++) {
		if (observations ? item->verdict != OBSERVED : item->verdict == OBSERVED)
			continue;
		if (!json) {
			if (!observations)
				printf("%-8s ", verdicts[item->verdict]);
			printf("%-20s %-10s %s\n", item->subject, item->topic, item->detail);
			continue;
		}
		json_member(printed++ ? ",{" : "{", "subject", item->subject);
		json_member(",", "topic", item->topic);
		if (!observations)
			json_member(",", "result", json_verdicts[item->verdict]);
		json_member(",", "detail", item->detail);
		putchar('}');
	}
}

static void print_log(void)
{
	size_t i, first = log_count - MIN(log_count, LOG_LINES);

	for (i = first; i < log_count; i++) {
		if (json) {
			fputs(i > first ? "," : "", stdout);
			json_string(stdout, log_lines[i % LOG_LINES]);
		} else {
			puts(log_lines[i % LOG_LINES]);
		}
	}
}

static void print_whole(void)
{
	bool simulated = !access("/sys/module/databoard_sim", F_OK);
	struct utsname system;

	uname(&system);
	if (json) {
		json_member("{", "version", VERSION);
		json_member(",", "kernel", system.release);
		json_member(",", "machine", system.machine);
		printf(",\"simulator\":%s,\"checks\":[", simulated ? "true" : "false");
		print_findings(false);
		fputs("],\"observations\":[", stdout);
		print_findings(true);
		fputs("],\"log\":[", stdout);
		print_log();
		puts("]}");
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
	print_log();
	printf("\n%zu ok, %zu unknown, %zu with a warning, %zu failed\n", totals[GOOD],
	       totals[UNKNOWN], totals[WARNING], totals[FAILED]);
}

bool print_report(void)
{
	each_log_message(keep_if_ours);
	print_whole();
	return !totals[FAILED];
}
