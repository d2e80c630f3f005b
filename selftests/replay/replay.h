/* SPDX-License-Identifier: GPL-2.0-only */
/* Replaying a file of "databoard trace" against the simulator's models. */
#ifndef REPLAY_H
#define REPLAY_H

#include "rack.h"

#define RACKS		4
#define SLOTS		64
#define MAX_READINGS	8
#define EXIT_TROUBLE	2

/* The converters come first. */
enum { BOARD_CAUC01 = RACKS, BOARD_ICM7170, BOARDS };

#define PARTS_A_RACK	(SLOTS + 2)
#define PARTS		(RACKS * PARTS_A_RACK + BOARDS - RACKS)

struct access {
	__u64 ns;
	__u8 board, port, value;
	bool write;
};

struct trace {
	char cards[RACKS][SLOTS][DATABOARD_TYPE_SIZE];
	unsigned int racks;
	bool clocks;
	struct access *access;	/* and an empty one after the last */
	size_t count;
};

/* A switch of a model, and its value for the other reading of the manual */
struct reading {
	const char *name;
	long long value;
};

/* What the trace has shown of a part so far */
struct memory {
	__u64 written;		/* bit N: register N */
	bool set;		/* the trace has put it in a known state */
	bool fresh;		/* and has since cleared the flags from before that */
	bool enabled;		/* some interrupt of it is */
	__u8 address, latch, lines;
	__u64 closes;		/* a 4012's window */
};

struct part;

struct kind {
	const char *type;
	/* The bits of each input strobe that depend on nothing outside the card */
	__u8 fixed[3];
	/* Its model knows when it must interrupt. */
	bool foresees_interrupts;
	void (*write)(struct memory *memory, const struct access *write);
	/* Return the further bits of this read that the model can know. */
	__u8 (*predicts)(struct part *part, const struct access *read);
	struct reading readings[MAX_READINGS];
};

struct part {
	char path[16];		/* in the simulator */
	const struct kind *kind;
	unsigned int readings;	/* bit N: the other one of its kind's reading N */
	struct memory memory;
	unsigned long compared, differing;
};

struct rack {
	struct part converter, clock, cards[SLOTS];
	int selected;
};

struct machine {
	struct rack racks[RACKS];
	struct part boards[BOARDS - RACKS];
	bool tell;		/* print the first differences of each part */
};

/* file.c; it exits if the file is at fault. */
void trace_read(struct trace *trace, const char *path);

/* kinds.c */
const struct kind *kind_of(const char *type);
bool clock_request_is_known(const struct memory *clock);

/* pass.c */
void machine_build(struct machine *machine, const struct trace *trace);
struct part *machine_part(struct machine *machine, size_t index);
/* On a new simulator, which is left loaded */
void machine_replay(struct machine *machine, const struct trace *trace);

#endif
