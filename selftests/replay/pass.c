// SPDX-License-Identifier: GPL-2.0-only
/* One pass through a trace: each access is made on the simulator at its own time. */
#include <err.h>

#include "replay.h"

/* The converter's ports, and the bits of its status */
enum { PORT_CS = 1, PORT_C4 = 5, PORT_STATUS = 5, PORT_RESET = 7, PORT_IC14 = 12 };
enum { STATUS_CLOCK = 0x01, STATUS_UNUSED = 0x3e, STATUS_INT = 0x40 };

#define TOLD_OF_EACH	5
/* The trace begins this far ahead of the guest's time, which so never catches up with it. */
#define LEAD_NS		(7200 * SECOND)

static const char *const board_paths[BOARDS] = {
	"rack0", "rack1", "rack2", "rack3", "cauc01", "icm7170"
};

static void build_part(struct part *part, const char *type, int board, const char *name)
{
	snprintf(part->path, sizeof(part->path), "%s%s%s", board_paths[board], *name ? "/" : "",
		 name);
	part->kind = kind_of(type);
}

void machine_build(struct machine *machine, const struct trace *trace)
{
	int board, address;
	char name[4];

	for (board = 0; board < RACKS; board++) {
		struct rack *rack = &machine->racks[board];

		build_part(&rack->converter, "pc4680", board, "");
		build_part(&rack->clock, "hd146818", board, "clock");
		for (address = 0; address < SLOTS; address++) {
			const char *type = trace->cards[board][address];

			snprintf(name, sizeof(name), "%d", address);
			build_part(&rack->cards[address], *type ? type : "none", board, name);
		}
	}
	for (; board < BOARDS; board++)
		build_part(&machine->boards[board - RACKS], board_paths[board], board, "");
}

struct part *machine_part(struct machine *machine, size_t index)
{
	struct rack *rack;

	if (index >= RACKS * PARTS_A_RACK)
		return &machine->boards[index - RACKS * PARTS_A_RACK];
	rack = &machine->racks[index / PARTS_A_RACK];
	index %= PARTS_A_RACK;
	return index > 1 ? &rack->cards[index - 2] : index ? &rack->clock : &rack->converter;
}

static void fit_cards(struct rack *rack)
{
	char path[64], entry[16];
	int address;

	snprintf(path, sizeof(path), SIM "/%s/fit", rack->converter.path);
	for (address = 0; address < SLOTS; address++) {
		if (rack->cards[address].kind == kind_of("none"))
			continue;
		snprintf(entry, sizeof(entry), "%d:%s", address, rack->cards[address].kind->type);
		if (file_write(path, entry))
			errx(EXIT_TROUBLE, "the simulator cannot fit %s", entry);
	}
}

static void choose_reading(const struct part *part, const struct reading *reading)
{
	const char *slash = strchr(part->path, '/');
	int rack = slash ? slash - part->path : 0;

	/* This one is the rack's, with a bit for each slot. */
	if (!strcmp(reading->name, "int_wires"))
		sim_set(sim_get("%.*s/int_wires", rack, part->path) & ~BIT(atoi(slash + 1)),
			"%.*s/int_wires", rack, part->path);
	else
		sim_set(reading->value, "%s/%s", part->path, reading->name);
}

static void load(struct machine *machine, const struct trace *trace)
{
	struct part *part;
	size_t i, bit;

	if (exists(SIM))
		sim_set(0, "violations");
	rack_clear();
	rack_load("attach=0 line=none cards=, racks=%u clocks=%d", trace->racks, trace->clocks);
	sim_set(0, "access_ns");
	for (i = 0; i < trace->racks; i++) {
		fit_cards(&machine->racks[i]);
		/* A driver that was loaded before the trace has done this. */
		port_in(board_paths[i], PORT_RESET);
		machine->racks[i].selected = -1;
	}
	for (i = 0; i < PARTS; i++) {
		part = machine_part(machine, i);
		part->memory = (struct memory){};
		part->compared = 0;
		part->differing = 0;
		for (bit = 0; bit < MAX_READINGS; bit++)
			if (part->readings & BIT(bit))
				choose_reading(part, &part->kind->readings[bit]);
	}
}

static int open_side_channel(const char *directory, const char *name, int flags)
{
	char path[64];
	int fd;

	snprintf(path, sizeof(path), SIM "/%s/%s", directory, name);
	fd = open(path, flags);
	if (fd < 0)
		err(EXIT_TROUBLE, "cannot open %s", path);
	return fd;
}

static __u8 model_access(int ports, const struct access *access)
{
	__u8 value = access->value;

	if ((access->write ? pwrite(ports, &value, 1, access->port) :
			     pread(ports, &value, 1, access->port)) != 1)
		err(EXIT_TROUBLE, "cannot reach a port of the simulator");
	return value;
}

static void compare(const struct machine *machine, struct part *part, const struct access *read,
		    __u8 model, __u8 bits)
{
	part->compared += !!bits;
	if (!((read->value ^ model) & bits) || part->differing++ >= TOLD_OF_EACH || !machine->tell)
		return;
	printf("%llu.%09llu %s: port %x read %02x, and the model has %02x in the bits %02x\n",
	       read->ns / SECOND, read->ns % SECOND, part->path, read->port, read->value,
	       model & bits, bits);
}

/* "fixed" is for the bits that its kind knows at any time. */
static void reach_part(const struct machine *machine, struct part *part,
		       const struct access *access, int ports, __u8 fixed)
{
	const struct kind *kind = part->kind;
	__u8 bits = fixed;

	if (access->write) {
		if (kind->write)
			kind->write(&part->memory, access);
		model_access(ports, access);
		return;
	}
	if (kind->predicts)
		bits |= kind->predicts(part, access);
	compare(machine, part, access, model_access(ports, access), bits);
}

/* Anything outside can add a request. So one is only missed, and laid to the card that can ask. */
static void compare_status(const struct machine *machine, struct rack *rack,
			   const struct access *read, __u8 model)
{
	struct part *card, *asking = NULL;
	int enabled = 0;

	compare(machine, &rack->converter, read, model, STATUS_UNUSED);
	if (clock_request_is_known(&rack->clock.memory))
		compare(machine, &rack->clock, read, model, STATUS_CLOCK);
	for (card = rack->cards; card < rack->cards + SLOTS; card++) {
		enabled += card->memory.enabled;
		asking = card->memory.enabled ? card : asking;
	}
	if (!enabled && rack->converter.memory.set)
		compare(machine, &rack->converter, read, model, STATUS_INT);
	else if (enabled == 1 && asking->kind->foresees_interrupts && asking->memory.set &&
		 !(model & STATUS_INT))
		compare(machine, asking, read, model, STATUS_INT);
}

static void note_reset(struct rack *rack)
{
	struct part *card;

	rack->selected = -1;
	rack->converter.memory.set = true;
	for (card = rack->cards; card < rack->cards + SLOTS; card++) {
		card->memory.enabled = false;
		card->memory.set |= card->kind->foresees_interrupts;
	}
}

static void reach_rack(const struct machine *machine, struct rack *rack,
		       const struct access *access, int ports)
{
	struct part *card = rack->selected < 0 ? NULL : &rack->cards[rack->selected];

	if (access->port >= PORT_IC14) {
		reach_part(machine, &rack->clock, access, ports, 0);
	} else if (access->write && access->port == PORT_CS) {
		rack->selected = access->value % SLOTS;
		model_access(ports, access);
	} else if (card && access->write && access->port <= PORT_C4) {
		if (access->port == PORT_C4)
			card->memory.enabled = access->value;
		reach_part(machine, card, access, ports, 0);
	} else if (card && !access->write && access->port < ARRAY_SIZE(card->kind->fixed)) {
		reach_part(machine, card, access, ports, card->kind->fixed[access->port]);
	} else if (!access->write && access->port == PORT_STATUS) {
		compare_status(machine, rack, access, model_access(ports, access));
	} else {
		if (!access->write && access->port == PORT_RESET)
			note_reset(rack);
		model_access(ports, access);
	}
}

void machine_replay(struct machine *machine, const struct trace *trace)
{
	const struct access *access;
	int i, clock, ports[BOARDS];
	struct timespec now;
	__u64 began;

	load(machine, trace);
	clock = open_side_channel(".", "replay_ns", O_WRONLY);
	for (i = 0; i < BOARDS; i++)
		ports[i] = (i < RACKS ? i < trace->racks : trace->clocks) ?
			   open_side_channel(board_paths[i], "ports", O_RDWR) : -1;
	clock_gettime(CLOCK_BOOTTIME, &now);
	began = now.tv_sec * SECOND + LEAD_NS;

	for (access = trace->access; access < trace->access + trace->count; access++) {
		if (dprintf(clock, "%llu", began + access->ns) < 0)
			err(EXIT_TROUBLE, "cannot set the simulator's time");
		if (access->board < RACKS)
			reach_rack(machine, &machine->racks[access->board], access,
				   ports[access->board]);
		else
			reach_part(machine, &machine->boards[access->board - RACKS], access,
				   ports[access->board], 0);
	}
	close(clock);
	for (i = 0; i < BOARDS; i++)
		if (ports[i] >= 0)
			close(ports[i]);
}
