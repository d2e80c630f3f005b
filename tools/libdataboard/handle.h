/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* A program's view of the plant: the file that is in force, and the cards that it has open. */
#ifndef HANDLE_H
#define HANDLE_H

#include <sys/stat.h>

#include "databoard.h"
#include "plant/file.h"
#include "totals/store.h"

#define USUAL_PLANT	"/etc/databoard.conf"
/* Under /etc like the file itself, so that it can be read as early in the boot */
#define APPLIED_DIRECTORY	"/etc/databoard"
#define APPLIED_PLANT		APPLIED_DIRECTORY "/applied.conf"

struct open_card {
	struct device device;
	bool is_open, digital, analog;
	struct databoard_analog_info range;
};

struct databoard_plant {
	struct fault fault;
	struct fault warning;
	bool warns;			/* the warning has not been fetched yet */
	struct phrase doubt;		/* what databoard_total() last returned */

	char *path;
	bool is_read;
	struct stat read_as;
	struct plant *file;		/* NULL if there is none; it may have faults */
	struct plant *applied;		/* if the usual file has faults, its last sound version */
	bool told_of_copy;
	struct saved_totals totals;	/* as they were when one was last read */

	/* Counts the times that the file was read anew, or a card that was open had gone. */
	unsigned int generation;
	struct open_card cards[MAX_BUSES][BUS_ITSELF + 1];
};

/* DATABOARD_CONF, or the usual file; only the second may be missing. */
const char *plant_path(void);
bool is_usual_plant(const char *path);
bool plant_exists(const char *path);

/* Make a handle, without reading the file yet. NULL if there is no memory. */
struct databoard_plant *new_handle(const char *path);
__printf(2, 3) void add_warning(struct databoard_plant *handle, const char *format, ...);

/* If the file has changed, forget it, so that it is read again. That frees the old plant. */
void follow_edits(struct databoard_plant *handle);
/* A sound plant, or NULL if there is no file. It fails if there are faults and no copy. */
int plant_in_force(struct databoard_plant *handle, const struct plant **plant);
/* Whether a word can be a name: it is no number, path or device. */
bool is_name(const char *word);
/* The failure for a name that is no signal, or no axis, of a plant, which may be NULL */
int wrong_name(struct databoard_plant *handle, const struct plant *plant, const char *name);
/* The axis of this name, or NULL if the word is no name */
int lookup_axis(struct databoard_plant *handle, const char *word, const struct plant_axis **axis);
/* The axis on this card, or NULL */
int lookup_axis_at(struct databoard_plant *handle, struct place place,
		   const struct plant_axis **axis);

/* The card or bus as it is now, open for writing if that is allowed. The handle closes it. */
int get_card(struct databoard_plant *handle, struct place place, struct open_card **card);

#endif
