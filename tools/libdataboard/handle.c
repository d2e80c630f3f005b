// SPDX-License-Identifier: LGPL-2.1-or-later
#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "handle.h"
#include "textfile.h"

const char *plant_path(void)
{
	const char *path = secure_getenv("DATABOARD_CONF");

	return path && *path ? path : USUAL_PLANT;
}

static bool same_file(const struct stat *a, const struct stat *b)
{
	return a->st_dev == b->st_dev && a->st_ino == b->st_ino;
}

bool is_usual_plant(const char *path)
{
	struct stat given, usual;

	return !strcmp(path, USUAL_PLANT) ||
	       (!stat(path, &given) && !stat(USUAL_PLANT, &usual) && same_file(&given, &usual));
}

bool plant_exists(const char *path)
{
	return strcmp(path, USUAL_PLANT) || !access(path, F_OK) || errno != ENOENT;
}

struct databoard_plant *new_handle(const char *path)
{
	struct databoard_plant *handle = calloc(1, sizeof(*handle));

	if (!handle)
		return NULL;
	handle->path = strdup(path ?: plant_path());
	if (handle->path)
		return handle;
	free(handle);
	return NULL;
}

/*
 * Only the first warning is kept until it has been fetched. Later ones mostly have the same cause.
 */
void add_warning(struct databoard_plant *handle, const char *format, ...)
{
	va_list args;

	if (handle->warns)
		return;
	va_start(args, format);
	vsnprintf(handle->warning.text, sizeof(handle->warning.text), format, args);
	va_end(args);
	handle->warns = true;
}

static void forget_files(struct databoard_plant *handle)
{
	plant_free(handle->file);
	plant_free(handle->applied);
	handle->file = NULL;
	handle->applied = NULL;
	handle->is_read = false;
	handle->told_of_copy = false;
}

static struct stat file_state(const char *path)
{
	struct stat state;

	return stat(path, &state) ? (struct stat){} : state;
}

void follow_edits(struct databoard_plant *handle)
{
	struct stat now = file_state(handle->path);

	if (!handle->is_read || is_unchanged(&now, &handle->read_as))
		return;
	forget_files(handle);
	handle->generation++;
}

static int read_files(struct databoard_plant *handle)
{
	int error = 0;

	handle->read_as = file_state(handle->path);
	if (plant_exists(handle->path))
		error = plant_parse(&handle->fault, handle->path, &handle->file);
	if (!error && handle->file && handle->file->faults.count && is_usual_plant(handle->path))
		error = plant_parse(&handle->fault, APPLIED_PLANT, &handle->applied);
	if (error)
		forget_files(handle);
	handle->is_read = !error;
	return error;
}

int plant_in_force(struct databoard_plant *handle, const struct plant **plant)
{
	int error = handle->is_read ? 0 : read_files(handle);
	const struct plant *file = handle->file;

	*plant = NULL;
	if (error)
		return error;
	if (!file || !file->faults.count) {
		*plant = file;
		return 0;
	}
	if (!handle->applied || handle->applied->faults.count)
		return plant_refusal(&handle->fault, file);
	if (!handle->told_of_copy)
		add_warning(handle, "%s; so the names are those that were last applied, from %s",
			    file->faults.list[0].text, APPLIED_PLANT);
	handle->told_of_copy = true;
	*plant = handle->applied;
	return 0;
}

bool is_name(const char *word)
{
	return isascii(*word) && isalpha(*word) && !strpbrk(word, "/:=") && !is_device_name(word);
}

int wrong_name(struct databoard_plant *handle, const struct plant *plant, const char *name)
{
	struct fault *fault = &handle->fault;

	if (!plant)
		return misuse(fault, "'%.40s' is no address, and there is no plant file %s %s",
			      name, handle->path,
			      "to give names; write one, or give an address such as 5:out3");
	if (name_slot(plant, name)->axis)
		return misuse(fault, "%s is an axis, and no signal; see 'databoard move %s'", name,
			      name);
	if (name_slot(plant, name)->signal)
		return misuse(fault, "%s is a signal, and no axis; see 'databoard get %s'", name,
			      name);
	return misuse(fault, "%s has no name '%.40s'%s", plant->path, name,
		      near_name(plant, name).text);
}

int lookup_axis(struct databoard_plant *handle, const char *word, const struct plant_axis **axis)
{
	const struct plant *plant;
	int error;

	*axis = NULL;
	if (!is_name(word))
		return 0;
	error = plant_in_force(handle, &plant);
	if (error)
		return error;
	*axis = plant ? name_slot(plant, word)->axis : NULL;
	return *axis ? 0 : wrong_name(handle, plant, word);
}

int lookup_axis_at(struct databoard_plant *handle, struct place place,
		   const struct plant_axis **axis)
{
	const struct plant *plant;
	int error = plant_in_force(handle, &plant);

	*axis = NULL;
	if (plant && place.address < BUS_ITSELF && plant->cards[place.bus][place.address])
		*axis = plant->cards[place.bus][place.address]->axis;
	return error;
}

int get_card(struct databoard_plant *handle, struct place place, struct open_card **result)
{
	struct open_card *card = &handle->cards[place.bus][place.address];
	struct device *device = &card->device;
	int error;

	*result = card;
	if (card->is_open && !ioctl(device->fd, DATABOARD_IOC_INFO, &device->info))
		return 0;
	if (card->is_open) {
		close(device->fd);
		card->is_open = false;
		handle->generation++;
	}

	error = open_place(&handle->fault, place, O_RDWR, device);
	if (error == -EACCES || error == -EPERM || error == -EROFS)
		error = open_place(&handle->fault, place, O_RDONLY, device);
	if (error) {
		*result = NULL;
		return error;
	}
	card->is_open = true;
	card->analog = !ioctl(device->fd, DATABOARD_IOC_ANALOG_INFO, &card->range) &&
		       card->range.bits;
	card->digital = !card->analog && is_digital(device);
	return 0;
}

int databoard_open(const char *path, struct databoard_plant **result)
{
	struct databoard_plant *handle = new_handle(path);
	const struct plant *plant;
	int error;

	*result = handle;
	if (!handle)
		return -ENOMEM;
	error = plant_in_force(handle, &plant);
	/* A file with faults still opens, so that a program can switch off the outputs that run. */
	if (!error || !handle->file || handle->file->unreadable == ENOENT)
		return error;
	add_warning(handle, "%s", handle->file->faults.list[0].text);
	return 0;
}

void databoard_close(struct databoard_plant *handle)
{
	unsigned int bus, address;

	if (!handle)
		return;
	for (bus = 0; bus < MAX_BUSES; bus++)
		for (address = 0; address <= BUS_ITSELF; address++)
			if (handle->cards[bus][address].is_open)
				close(handle->cards[bus][address].device.fd);
	forget_files(handle);
	free_totals(&handle->totals);
	free(handle->path);
	free(handle);
}

const char *databoard_error(const struct databoard_plant *handle)
{
	return handle ? handle->fault.text : "out of memory";
}

const char *databoard_warning(struct databoard_plant *handle)
{
	bool warns = handle->warns;

	handle->warns = false;
	return warns ? handle->warning.text : NULL;
}
