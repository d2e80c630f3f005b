/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* The whole of a plant file. */
#ifndef PLANT_FILE_H
#define PLANT_FILE_H

#include "declaration.h"
#include "racks.h"
#include "scale.h"

#define MAX_REMARKS	20
#define MAX_SIGNALS_A_PLANT	(MAX_BUSES * DATABOARD_ADDRESSES * 48)
#define MAX_COUNTERS	2048
#define MAX_AXES	(MAX_BUSES * DATABOARD_ADDRESSES)
/* A power of two, with room for every name that there can be */
#define NAME_SLOTS	32768

#define UNIT_SIZE	16

/* A counter is a signal whose value is a total: of its line's pulses, or of its time on. */
enum counting { COUNTS_NOTHING, COUNTS_PULSES, COUNTS_TIME };

/* Names and units have no blank, quote, comma, backslash or control character. */
struct plant_signal {
	const char *name;		/* in lower case */
	struct line line;
	bool analog;
	bool active_low;		/* "on" is level 0 */
	__u32 debounce_us;
	enum counting counts;
	double each;			/* what a pulse adds to its total */
	struct scale *scale;		/* of an analog one */
	const char *unit;		/* "V" with no scale; a scale may have "" */
	struct plant_card *card;
	unsigned int row;		/* the line of the file */
};

struct plant_axis {
	const char *name;
	const char *device;		/* "databoard0.16" */
	struct place place;
	double steps;			/* in one unit; above 0 */
	const char *unit;		/* "steps" unless the file says */
	bool limited;
	double travel[2];		/* the least and the most position, in units */
	unsigned int home_switch;	/* 1 or 2, or 0 if the file does not say */
	double home_at;			/* the position of home, in units */
	unsigned int row;
};

struct plant_card {
	char device[DATABOARD_NAME_SIZE];
	struct place place;
	struct declaration declaration;
	const struct plant_axis *axis;
	unsigned int row;
	bool faulty;			/* so lines that refer to it are not reported too */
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

/* "FILE:LINE: cause", in the order of the file; only the first few are kept. */
struct remarks {
	struct { unsigned int row; char text[640]; } list[MAX_REMARKS];
	unsigned int count;
};

struct plant {
	char *path;
	char *source;			/* the file's text, in UTF-8 */
	char *words;			/* the same, cut up; names and units point into it */
	struct plant_converter converters[MAX_BUSES];
	unsigned int converter_count;
	bool power_fail;
	struct plant_card *cards[MAX_BUSES][DATABOARD_ADDRESSES];
	unsigned int card_count;
	struct plant_signal signals[MAX_SIGNALS_A_PLANT];
	size_t signal_count;
	struct plant_signal counters[MAX_COUNTERS];
	size_t counter_count;
	struct plant_axis axes[MAX_AXES];
	size_t axis_count;
	struct plant_name names[NAME_SLOTS];

	int unreadable;			/* an errno, whose sentence is then the only fault */
	struct remarks faults;
	struct remarks warnings;	/* of what is allowed, but is probably not meant */
};

/* names.c. The slot that has the name, or else the empty one that would */
struct plant_name *name_slot(const struct plant *plant, const char *name);
/* "; did you mean 'door'?", or "" */
struct phrase near_name(const struct plant *plant, const char *name);
/* Fails unless it is a well-formed name that nothing has yet. */
int take_name(struct fault *fault, struct plant *plant, const char *name);
/* The card at an address such as 4 or 1.4 */
int take_card_at(struct fault *fault, struct plant *plant, char *text, struct plant_card **card);

/* counter.c. The first two take what follows the keyword on a line. */
int take_counter(struct fault *fault, struct plant *plant, char *line, unsigned int row);
int take_runtime(struct fault *fault, struct plant *plant, char *line, unsigned int row);
/* Warn of counters on a rack whose power can go unnoticed. */
void check_counters(struct plant *plant);

/* remarks.c */
void add_remark(const struct plant *plant, struct remarks *remarks, unsigned int row,
		const char *text);
/* The failure for a plant that has faults */
int plant_refusal(struct fault *fault, const struct plant *plant);

/* file.c. It fails only for want of memory; all else is among the plant's faults. */
int plant_parse(struct fault *fault, const char *path, struct plant **plant);
void plant_free(struct plant *plant);

#endif
