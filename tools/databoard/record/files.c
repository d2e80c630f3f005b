// SPDX-License-Identifier: GPL-2.0-only
/* Naming and opening a recording's files. No data is replaced unless the user asks for that. */
#include <errno.h>
#include <fcntl.h>
#include <glob.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "record.h"

#define OPEN_FLAGS	(O_APPEND | O_CLOEXEC | O_NOCTTY)
/* Those who may not read the rack may not read its recordings either. */
#define FILE_MODE	0660
/* Files of the same second, or of the same day, are numbered up to this. */
#define LAST_SERIAL	99
/* A disk with less than this free is full, unless it is so small that this is a large share. */
#define SPACE_BYTES	(1024 * 1024)
#define SPACE_SHARE	8
#define SECONDS_A_DAY	86400

/* If the directory cannot be examined, opening the file will say why. */
static bool is_full(const char *directory)
{
	struct statvfs disk;

	if (statvfs(directory, &disk) || !disk.f_blocks)
		return false;
	return (disk.f_files && !disk.f_favail) ||
	       ((__u64)disk.f_bavail * disk.f_frsize < SPACE_BYTES &&
		disk.f_bavail <= disk.f_blocks / SPACE_SHARE);
}

void await_space(const char *directory)
{
	if (!is_full(directory))
		return;
	record_warn("the disk of %s is full; waiting for space", directory);
	while (!stopped && is_full(directory))
		sleep(1);
	if (stopped)
		exit(EXIT_FAILURE);
	record_warn("there is space again; recording");
}

char *header_text(struct recording *rec)
{
	char *text;
	size_t size;
	FILE *stream = allocated(open_memstream(&text, &size));

	if (rec->request.format->begin)
		rec->request.format->begin(stream, rec);
	return allocated(fclose(stream) ? NULL : text);
}

/*
 * The file gets the group of the rack's devices, unless a set-group-ID directory has given it
 * another. Where the file system has no groups, it stays as it was made.
 */
static void give_to_group(const struct recording *rec, int fd)
{
	const struct listener *any = rec->signals->feed->sampler.listeners.list[0];
	struct stat file, device;

	if (fstat(fd, &file) || fstat(any->device.fd, &device) ||
	    file.st_gid != getegid() || !device.st_gid)
		return;
	if (fchown(fd, -1, device.st_gid) && errno != EPERM)
		record_warn("cannot give the recording to the rack's group: %m");
}

static struct file create_file(const struct recording *rec, char *name)
{
	int fd = open(name, OPEN_FLAGS | O_WRONLY | O_CREAT | O_EXCL, FILE_MODE);

	if (fd >= 0)
		give_to_group(rec, fd);
	return (struct file){ .name = name, .fd = fd, .created = fd >= 0 };
}

/* A pipe, a character device and an empty file hold nothing that could be lost. */
static struct file open_by_name(const struct recording *rec, bool overwrite)
{
	struct file file = create_file(rec, xasprintf("%s", rec->request.path));
	struct stat status;

	if (file.created)
		return file;
	file.fd = open(file.name, OPEN_FLAGS | O_WRONLY | O_CREAT | (overwrite ? O_TRUNC : 0),
		       FILE_MODE);
	if (file.fd < 0 || overwrite ||
	    (!fstat(file.fd, &status) && !status.st_size && !S_ISBLK(status.st_mode)))
		return file;
	close(file.fd);
	file.fd = -1;
	errno = EEXIST;
	return file;
}

static char *name_in_directory(const struct recording *rec, const char *stamp, int serial)
{
	return xasprintf("%s/%s%s.%s", rec->request.directory, stamp,
			 serial ? phrase("_%02d", serial).text : "", rec->request.format->name);
}

/* A new file, with the first serial number from this one on that is free */
static struct file create_in_directory(const struct recording *rec, const char *stamp, int serial)
{
	struct file file;

	for (;; serial++) {
		file = create_file(rec, name_in_directory(rec, stamp, serial));
		if (file.created || errno != EEXIST || serial >= LAST_SERIAL)
			return file;
		free(file.name);
	}
}

/* The length of a file up to and with its last line end, or -1 if it cannot be read */
static off_t whole_lines(int fd, off_t length)
{
	char block[4096];
	const char *last;
	ssize_t size;

	while (length) {
		size = MIN(length, (off_t)sizeof(block));
		length -= size;
		if (pread(fd, block, size, length) != size)
			return -1;
		last = memrchr(block, '\n', size);
		if (last)
			return length + (last - block) + 1;
	}
	return 0;
}

/*
 * Whether the file begins as this recording's would. After a power cut it may have only a part of
 * that beginning, and zeroes where the rest had not reached the disk.
 */
static bool begins_like(int fd, off_t length, const char *start)
{
	size_t size = MIN(length, (off_t)strlen(start));
	char *found = allocated(calloc(size + 1, 1));
	bool alike = pread(fd, found, size, 0) == (ssize_t)size &&
		     !strncmp(found, start, strlen(found)) &&
		     (strlen(found) == size || !whole_lines(fd, length));

	free(found);
	return alike;
}

/* A part of a row would read as a wrong value, and spoil the next row too. */
static bool cut_partial_row(struct file *file, off_t length, size_t header_size)
{
	off_t whole = whole_lines(file->fd, length);

	if (whole < 0)
		return false;
	if (whole < (off_t)header_size)
		whole = 0;
	file->continued = whole;
	if (whole == length)
		return true;
	record_warn("%s ended in a part of a row, as after a power cut; its %lld bytes are removed",
		    file->name, (long long)(length - whole));
	return !ftruncate(file->fd, whole);
}

/* Open a day's file to append to it, if it has these columns and no other recorder has it. */
static struct file continue_file(struct recording *rec, char *name)
{
	struct file file = { .name = name, .fd = open(name, OPEN_FLAGS | O_RDWR | O_NOFOLLOW) };
	const struct format *format = rec->request.format;
	char *header = header_text(rec);
	struct stat status;

	if (file.fd >= 0 &&
	    (format->end || flock(file.fd, LOCK_EX | LOCK_NB) || fstat(file.fd, &status) ||
	     !S_ISREG(status.st_mode) ||
	     !begins_like(file.fd, status.st_size, format->signature ?: header) ||
	     !cut_partial_row(&file, status.st_size, strlen(header)))) {
		close(file.fd);
		file.fd = -1;
	}
	free(header);
	return file;
}

/* A power cut that lasted past midnight has left its partial row in an earlier day's file. */
static void mend_newest_file(struct recording *rec)
{
	char *pattern = name_in_directory(rec, "[0-9][0-9][0-9][0-9]-[0-9][0-9]-[0-9][0-9]*", 0);
	struct file newest;
	glob_t found;

	if (!glob(pattern, 0, NULL, &found)) {
		newest = continue_file(rec, found.gl_pathv[found.gl_pathc - 1]);
		if (newest.fd >= 0)
			close(newest.fd);
		globfree(&found);
	}
	free(pattern);
}

/* Only the last of a day's files is continued, so that their names keep the order of the rows. */
static struct file open_for_day(struct recording *rec, long day)
{
	time_t midnight = (time_t)day * SECONDS_A_DAY;
	struct file file;
	char stamp[32];
	char *name;
	int serial;

	mend_newest_file(rec);
	strftime(stamp, sizeof(stamp), "%F", gmtime(&midnight));
	for (serial = LAST_SERIAL; serial >= 0; serial--) {
		name = name_in_directory(rec, stamp, serial);
		if (!access(name, F_OK))
			break;
		free(name);
	}
	if (serial >= 0) {
		file = continue_file(rec, name);
		if (file.fd >= 0)
			return file;
		free(name);
	}
	file = create_in_directory(rec, stamp, MIN(serial + 1, LAST_SERIAL));
	if (file.created)
		flock(file.fd, LOCK_EX | LOCK_NB);
	return file;
}

struct file open_file(struct recording *rec, long day, bool overwrite)
{
	time_t now = time(NULL);
	char stamp[32];

	if (rec->request.path)
		return open_by_name(rec, overwrite);
	if (!rec->request.directory)
		return (struct file){ .name = xasprintf("the standard output"),
				      .fd = STDOUT_FILENO };
	if (rec->request.daily)
		return open_for_day(rec, day);
	strftime(stamp, sizeof(stamp), "%Y%m%dT%H%M%SZ", gmtime(&now));
	return create_in_directory(rec, stamp, 0);
}
