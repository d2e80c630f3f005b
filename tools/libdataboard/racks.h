/* SPDX-License-Identifier: LGPL-2.1-or-later */
/* Finding and opening buses and cards, with errors that say what to do next. */
#ifndef RACKS_H
#define RACKS_H

#include <fcntl.h>

#include "values.h"

#define SYSFS_DEVICES	"/sys/bus/databoard/devices"
#define SYSFS_TRIGGERS	"/sys/class/databoard-trigger"
/* The most that a file in sysfs holds */
#define SYSFS_SIZE	4096
#define MAX_BUSES	8
/* In place of a card's address */
#define BUS_ITSELF	DATABOARD_ADDRESSES
/*
 * The placeholders make the driver refuse this if it is pasted as it stands. A real example would
 * reset the rack, which switches on a 4005 that it does not declare.
 */
#define LOAD_HINT	"modprobe pc4680 io=PORT cards=ADDRESS:TYPE,..."

struct place {
	unsigned int bus, address;
};

struct device {
	int fd;
	char name[DATABOARD_NAME_SIZE];
	struct databoard_info info;
};

/* databoard0.4, or databoard0 for a bus */
struct phrase place_name(struct place place);
/* Whether a word begins with "databoard" and a digit */
bool is_device_name(const char *word);
/* 4, 0.4 or databoard0.4 */
int read_card_place(struct fault *fault, const char *text, struct place *place);
/* 0 or databoard0 */
int read_bus_place(struct fault *fault, const char *text, struct place *place);
/* A card as above, a bus as databoard0, or the path of either */
int find_place(struct fault *fault, const char *text, struct place *place);

int open_path(struct fault *fault, const char *path, int flags, struct device *device);
int open_place(struct fault *fault, struct place place, int flags, struct device *device);
struct place place_of(const struct device *device);
/* Minus the errno, with "cannot WHAT" and what to do about it */
int call_failed(struct fault *fault, const struct device *device, int error, const char *what);
/* Make the ioctl, and return 0 or the result of call_failed(). */
int call_device(struct fault *fault, const struct device *device, unsigned long request,
		void *arg, const char *what);
bool is_digital(const struct device *card);

/* A small file, less its last newline. If it cannot be read, that is false and the text is "". */
bool read_small_file(const char *path, char *text, size_t size);
bool read_attribute(struct place place, const char *name, char *text, size_t size);
bool read_trigger_attribute(const char *trigger, const char *name, char *text, size_t size);
/* Step through a trigger's "rates", whose words are numbers and ranges. */
bool next_rates(const char **text, unsigned int *low, unsigned int *high);
/* Fails if the drivers are not loaded. */
int check_drivers(struct fault *fault);
/* Bit N is set if a card is declared at address N. */
__u64 declared_addresses(unsigned int bus);
bool bus_exists(unsigned int bus);
bool bus_has_failed(unsigned int bus);
/* A sentence that says that the rack has failed, and what to do about it */
struct phrase rack_failure(unsigned int bus);

#endif
