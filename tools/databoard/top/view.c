// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "view.h"

static unsigned long counter(const struct view *view, const char *name)
{
	return strtoul(read_line(SYSFS_DEVICES "/%s/%s", view->bus.name, name) ?: "", NULL, 10);
}

static void write_bus(FILE *rows, struct view *view)
{
	unsigned long accesses = counter(view, "accesses");
	unsigned long interrupts = counter(view, "interrupts");
	__u64 now = monotonic_ns();
	double seconds = (now - view->when) / 1e9;

	fprintf(rows, "%s: %s, ", view->bus.name,
		read_line(SYSFS_DEVICES "/%s/state", view->bus.name) ?: "removed");
	if (counter(view, "irq"))
		fprintf(rows, "IRQ %lu, %lu faults", counter(view, "irq"),
			counter(view, "irq_faults"));
	else
		fputs("polled", rows);
	if (view->when)
		fprintf(rows, ", %.0f accesses/s, %.0f interrupts/s",
			(accesses - view->accesses) / seconds,
			(interrupts - view->interrupts) / seconds);
	fputc('\n', rows);
	view->accesses = accesses;
	view->interrupts = interrupts;
	view->when = now;
}

static void write_signal(FILE *rows, const struct view *view, const struct target *signal,
			 const char *text)
{
	if (view->has_bus)
		fprintf(rows, "%4u:%-6s", signal->place.address, line_name(signal->line).text);
	fprintf(rows, "%s=%s\n", signal->name, text);
}

static bool write_signals(FILE *rows, struct view *view)
{
	struct targets *signals = &view->signals;
	struct reading *readings = allocated(calloc(signals->count + 1, sizeof(*readings)));
	char **causes = allocated(calloc(signals->count + 1, sizeof(*causes)));
	bool all_read = true, gone = false;
	int result;
	size_t i;

	refresh_targets(the_handle(), signals, false);
	while ((result = read_next_card(the_handle(), signals, readings))) {
		for (i = 0; result < 0 && i < signals->count; i++)
			if (readings[i].error && !causes[i])
				causes[i] = xasprintf("? (%s)", the_fault()->text);
		all_read &= result > 0;
		gone |= result == -ENODEV;
	}
	for (i = 0; i < signals->count; i++) {
		const struct target *signal = &signals->list[i];

		if (!view->has_bus || signal->place.bus == view->bus.info.bus)
			write_signal(rows, view, signal,
				     causes[i] ?: signal_text(signal, &readings[i]).text);
		free(causes[i]);
	}
	if (gone)
		refresh_targets(the_handle(), signals, true);
	free(causes);
	free(readings);
	return all_read;
}

static void write_lines(FILE *rows, const char *label, unsigned int lines, __u64 levels,
			__u64 active_low)
{
	unsigned int line;

	fprintf(rows, "%-4s", label);
	for (line = 0; line < lines; line++)
		fprintf(rows, "%s%llu", line && line % 8 == 0 ? " " : "", levels >> line & 1);
	if (~levels & active_low)
		fputs("  *", rows);
	for (line = 0; line < lines; line++)
		if ((~levels & active_low) >> line & 1)
			fprintf(rows, " %u", line);
}

/* Each returns 0 or an errno; ENOTTY leaves the card to the next. */
static int write_digital(FILE *rows, const struct device *card)
{
	const struct databoard_info *info = &card->info;
	__u64 inputs, outputs;

	if (ioctl(card->fd, DATABOARD_IOC_GET_OUTPUTS, &outputs) ||
	    ioctl(card->fd, DATABOARD_IOC_GET_INPUTS, &inputs))
		return errno;
	if (info->inputs)
		write_lines(rows, "in", info->inputs, inputs, info->active_low);
	if (info->inputs && info->outputs)
		fprintf(rows, "\n%12s", "");
	if (info->outputs)
		write_lines(rows, "out", info->outputs, outputs, 0);
	return 0;
}

static int write_stepper(FILE *rows, const struct device *card)
{
	struct databoard_stepper_status status;

	if (ioctl(card->fd, DATABOARD_IOC_STEPPER_STATUS, &status))
		return errno;
	if (status.flags & DATABOARD_AXIS_KNOWN)
		fprintf(rows, "position %lld steps", (long long)status.position);
	else
		fputs("position unknown", rows);
	fprintf(rows, ", %s%s%s",
		status.flags & (DATABOARD_AXIS_MOVING | DATABOARD_AXIS_RUNNING) ? "moving" :
										  "at rest",
		status.limits & 1 ? ", limit1" : "", status.limits & 2 ? ", limit2" : "");
	return 0;
}

static int write_servo(FILE *rows, const struct device *card)
{
	__u32 status;

	if (ioctl(card->fd, DATABOARD_IOC_SERVO_STATUS, &status))
		return errno;
	fprintf(rows, "%s, status %#04x",
		status & DATABOARD_SERVO_STAT_READY ? "ready" : "not ready", status);
	return 0;
}

static int write_motors(FILE *rows, const struct device *card)
{
	struct databoard_motors motors;
	unsigned int i;

	if (ioctl(card->fd, DATABOARD_IOC_GET_MOTORS, &motors))
		return errno;
	if (!(motors.clockwise | motors.anticlockwise | motors.coast))
		fputs("all brake", rows);
	for (i = 0; i < card->info.outputs; i++) {
		if (motors.clockwise >> i & 1)
			fprintf(rows, "%u=cw ", i);
		else if (motors.anticlockwise >> i & 1)
			fprintf(rows, "%u=ccw ", i);
		else if (motors.coast >> i & 1)
			fprintf(rows, "%u=coast ", i);
	}
	return 0;
}

static void write_card(FILE *rows, struct place place)
{
	static int (*const writers[])(FILE *rows, const struct device *card) = {
		write_digital, write_stepper, write_servo, write_motors
	};
	char type[DATABOARD_TYPE_SIZE + 1];
	struct device card;
	int error;
	size_t i;

	if (!read_attribute(place, "type", type, sizeof(type)))
		return;
	fprintf(rows, "%4u %-6s ", place.address, type);
	error = -open_place(the_fault(), place, O_RDONLY, &card);
	if (!error) {
		error = ENOTTY;
		for (i = 0; error == ENOTTY && i < ARRAY_SIZE(writers); i++)
			error = writers[i](rows, &card);
		close(card.fd);
	}
	if (error && error != ENOTTY)
		fputs(error == ENODEV ? "no driver" :
		      error == EIO ? "the rack has failed" : strerror(error), rows);
	fputc('\n', rows);
}

bool write_view(FILE *rows, struct view *view)
{
	struct place place = { .bus = view->bus.info.bus };
	bool all_read;

	if (!view->has_bus)
		return write_signals(rows, view);
	write_bus(rows, view);
	all_read = write_signals(rows, view);
	fputs("CARD TYPE       line 0 first; after *, the active-low inputs that are active\n",
	      rows);
	for (; place.address < DATABOARD_ADDRESSES; place.address++)
		write_card(rows, place);
	return all_read;
}
