/* SPDX-License-Identifier: GPL-2.0-only */
/* The whole of a plant file, for the commands that check or apply it. */
#ifndef PLANT_FILE_H
#define PLANT_FILE_H

#include "declaration.h"

#define MAX_FAULTS	20
#define MAX_SIGNALS_A_PLANT	(MAX_BUSES * DATABOARD_ADDRESSES * 48)
#define MAX_AXES	(MAX_BUSES * DATABOARD_ADDRESSES)
/* A power of two, with room for every name that there can be */
#define NAME_SLOTS	32768

struct plant_signal {
	const char *name;		/* in lower case */
	const char *device;		/* for card_open(): "databoard0.4" */
	struct line line;		/* an analog channel is an input */
	bool analog;
	bool active_low;		/* "on" is level 0 */
	__u32 debounce_us;
	double gain, offset;		/* its value is volts * gain + offset */
	const char *unit;		/* "V" with no scale; a scale may have "" */
	struct plant_card *card;
	unsigned int row;		/* the line of the file */
};

struct plant_axis {
	const char *name;
	const char *device;
	double steps;			/* in one unit; above 0 */
	const char *unit;		/* "steps" unless the file says */
	bool limited;
	double travel[2];		/* the least and the most position, in units */
	unsigned int row;
};

struct plant_card {
	char device[DATABOARD_NAME_SIZE];
	struct declaration declaration;
	const struct plant_axis *axis;
	unsigned int row;
	bool faulty;			/* so what refers to it needs no message of its own */
};

struct plant_converter {
	unsigned int io, irq;
	const char *prom;
	unsigned int row;
};

/* One of the two is set. */
struct plant_name {
	const struct plant_signal *signal;
	const struct plant_axis *axis;
};

struct plant {
	const char *path;
	struct plant_converter converters[MAX_BUSES];
	unsigned int converter_count;
	bool power_fail;
	struct plant_card *cards[MAX_BUSES][DATABOARD_ADDRESSES];
	unsigned int card_count;
	struct plant_signal signals[MAX_SIGNALS_A_PLANT];
	size_t signal_count;
	struct plant_axis axes[MAX_AXES];
	size_t axis_count;
	struct plant_name names[NAME_SLOTS];

	/* "FILE:LINE: cause", in the order of the file; only the first few are kept. */
	struct { unsigned int row; char *text; } faults[MAX_FAULTS];
	unsigned int fault_count;
};

/* plant-names.c. The slot that has the name, or else the empty one that would. */
struct plant_name *name_slot(struct plant *plant, const char *name);
/* "; did you mean 'door'?", or "" */
const char *near_name(const struct plant *plant, const char *name);

/* plant-file.c. It dies only if the file cannot be read. */
struct plant *plant_parse(const char *path);

#endif
