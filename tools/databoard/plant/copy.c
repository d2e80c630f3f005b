// SPDX-License-Identifier: GPL-2.0-only
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "copy.h"
#include "textfile.h"

/* Whoever may read the file may read its copy. A power cut leaves the old copy or the new. */
static bool write_copy(const struct plant *plant, const struct stat *original)
{
	static const char draft[] = APPLIED_PLANT ".new";
	ssize_t size = strlen(plant->source);
	bool written;
	int fd;

	if (!mkdir(APPLIED_DIRECTORY, 0755))
		chmod(APPLIED_DIRECTORY, 0755);
	fd = open(draft, O_WRONLY | O_CREAT | O_TRUNC | O_NOFOLLOW | O_CLOEXEC, 0600);
	if (fd < 0)
		return false;
	/* A short write sets no errno. */
	errno = ENOSPC;
	written = write(fd, plant->source, size) == size &&
		  !fchmod(fd,
			  original->st_mode & (fchown(fd, -1, original->st_gid) ? 0604 : 0644)) &&
		  !fsync(fd);
	close(fd);
	if (!written || rename(draft, APPLIED_PLANT))
		return false;
	fd = open(APPLIED_DIRECTORY, O_RDONLY | O_CLOEXEC);
	fsync(fd);
	close(fd);
	return true;
}

void keep_copy(const struct plant *plant)
{
	struct stat original;
	char *kept;
	bool same;

	if (!is_usual_plant(plant->path))
		return;
	same = !load_text(the_fault(), APPLIED_PLANT, &kept) && !strcmp(kept, plant->source);
	free(kept);
	if (!same && (stat(plant->path, &original) || !write_copy(plant, &original)))
		fprintf(stderr, "databoard: warning: cannot keep a copy in %s: %s\n", APPLIED_PLANT,
			strerror(errno));
}

/* The rack may have been rebuilt, and a write to a card of another type can do harm. */
static void leave_out_doubtful(struct plant *copy, const struct plant *file, struct place place)
{
	const struct plant_card *now = file->cards[place.bus][place.address];
	struct plant_card **card = &copy->cards[place.bus][place.address];

	if (!*card || (now && !strcmp(now->declaration.type_name, (*card)->declaration.type_name)))
		return;
	fprintf(stderr, "databoard: %s is left out, since %s no longer has a %s there\n",
		(*card)->device, file->path, (*card)->declaration.type_name);
	*card = NULL;
	copy->card_count--;
}

struct plant *plant_for_boot(const char *path)
{
	struct plant *file, *copy;
	struct place place;

	if (!is_usual_plant(path) || !plant_exists(path))
		return NULL;
	file = plant_read(path);
	copy = file->faults.count ? plant_read(APPLIED_PLANT) : NULL;
	if (!copy || copy->faults.count)
		return NULL;
	print_remarks(&file->faults);
	for (place.bus = 0; place.bus < MAX_BUSES; place.bus++)
		for (place.address = 0; place.address < DATABOARD_ADDRESSES; place.address++)
			leave_out_doubtful(copy, file, place);
	/* The copy's warnings would give line numbers in a file that the owner does not edit. */
	copy->warnings.count = 0;
	return copy;
}
