// SPDX-License-Identifier: GPL-2.0-only
/* Reading a file of "databoard trace". */
#include <ctype.h>
#include <err.h>

#include "replay.h"

/* The simulator's time must not overflow, whatever the file says. */
#define LONGEST_SECONDS	(366 * 24 * 3600)

static const char *take_card(struct trace *trace, const char *line)
{
	char type[DATABOARD_TYPE_SIZE];
	unsigned int bus, address;

	if (sscanf(line, "card %u.%u:%15[a-z0-9]", &bus, &address, type) != 3 || address >= SLOTS)
		return "expected \"card BUS.ADDRESS:TYPE\"";
	if (bus >= RACKS)
		return "the simulator has only four racks";
	memcpy(trace->cards[bus][address], type, sizeof(type));
	if (bus >= trace->racks)
		trace->racks = bus + 1;
	return NULL;
}

static int board_named(const char *name)
{
	static const char *const names[BOARDS] = {
		"pc4680.0", "pc4680.1", "pc4680.2", "pc4680.3", "rtc-cauc01.0", "rtc-icm7170.0"
	};
	int board = BOARDS;

	while (board-- && strcmp(name, names[board]))
		;
	return board;
}

static const char *take_access(struct trace *trace, const char *line)
{
	unsigned int seconds, ns, port, value;
	char name[32], way[4];
	int board, dot, end;

	if (sscanf(line, "%9u.%n%9u%n %31s %3s %2x %2x", &seconds, &dot, &ns, &end, name, way,
		   &port, &value) != 6 || end - dot != 9 || seconds > LONGEST_SECONDS ||
	    (strcmp(way, "in") && strcmp(way, "out")) || value > 0xff)
		return "expected \"SECONDS.NANOSECONDS BOARD in|out PORT VALUE\"";
	board = board_named(name);
	if (board < 0)
		return "the simulator has no such board";
	if (port >= (board < RACKS ? 16 : 2))
		return "the board has no such port";
	if (board >= RACKS)
		trace->clocks = true;
	else if (board >= trace->racks)
		trace->racks = board + 1;

	/* The room doubles at each power of two. */
	if (!(trace->count & (trace->count + 1)))
		trace->access = reallocarray(trace->access, 2 * (trace->count + 1),
					     sizeof(*trace->access));
	if (!trace->access)
		return "out of memory";
	trace->access[trace->count++] = (struct access){
		seconds * SECOND + ns, board, port, value, *way == 'o'
	};
	trace->access[trace->count] = (struct access){ .write = true };
	return NULL;
}

static bool begins(const char *line, const char *word)
{
	return !strncmp(line, word, strlen(word));
}

static const char *take_line(struct trace *trace, const char *line)
{
	if (isdigit((unsigned char)*line))
		return take_access(trace, line);
	if (begins(line, "card "))
		return take_card(trace, line);
	if (begins(line, "lost "))
		return "accesses were lost here, so the rest cannot be replayed";
	if (begins(line, "command ") || begins(line, "status "))
		return NULL;
	return "this is no line of a trace";
}

void trace_read(struct trace *trace, const char *path)
{
	FILE *file = fopen(path, "r");
	unsigned long number;
	const char *fault;
	char *line = NULL;
	size_t size;

	if (!file)
		err(EXIT_TROUBLE, "cannot open %s", path);
	if (getline(&line, &size, file) < 0 || strcmp(line, "databoard-trace 1\n"))
		errx(EXIT_TROUBLE, "%s does not begin with \"databoard-trace 1\"", path);
	for (number = 2; getline(&line, &size, file) > 0; number++) {
		if (!strcmp(line, "doctor\n"))
			break;
		fault = take_line(trace, line);
		if (fault)
			errx(EXIT_TROUBLE, "%s:%lu: %s", path, number, fault);
	}
	if (feof(file))
		errx(EXIT_TROUBLE, "%s is cut short: it has no line \"doctor\"", path);
	if (!trace->count)
		errx(EXIT_TROUBLE, "%s has no accesses", path);
	free(line);
	fclose(file);
}
