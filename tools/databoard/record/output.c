// SPDX-License-Identifier: GPL-2.0-only
/* A recording's file, which gets whole rows and replaces nothing unasked. */
#include <errno.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

#include "record.h"

#define OPEN_FLAGS	(O_WRONLY | O_APPEND | O_CLOEXEC | O_NOCTTY)
#define NAMES_A_SECOND	100
/* Enough to be worth a new file, unless that is much of the whole disk */
#define SPACE_BYTES	(1024 * 1024)
#define SPACE_SHARE	8

atomic_bool out_of_patience;

static const struct output *opened;

static bool names_open_file(const char *path, int fd, struct stat *named)
{
	struct stat open;

	return !stat(path, named) && !fstat(fd, &open) &&
	       named->st_dev == open.st_dev && named->st_ino == open.st_ino;
}

/* A run that fails before its first row leaves no file, however often it is tried. */
static void remove_unused_file(void)
{
	struct stat status;

	if (opened->disposable && names_open_file(opened->name, opened->fd, &status))
		unlink(opened->name);
}

/* Any other trouble is left for the opening to name. */
static bool is_full(const char *directory)
{
	struct statvfs disk;

	if (statvfs(directory, &disk) || !disk.f_blocks)
		return false;
	return (disk.f_files && !disk.f_favail) ||
	       ((__u64)disk.f_bavail * disk.f_frsize < SPACE_BYTES &&
		disk.f_bavail <= disk.f_blocks / SPACE_SHARE);
}

void output_await_space(const struct output *out)
{
	if (!is_full(out->directory))
		return;
	record_warn("the disk of %s is full; waiting for space", out->directory);
	while (!stopped && is_full(out->directory))
		sleep(1);
	if (stopped)
		exit(EXIT_FAILURE);
	record_warn("there is space again; recording");
}

/* A row that was written in part would read as a wrong value, so the file is cut before it. */
static void __noreturn write_failed(struct recording *rec, size_t written, int error)
{
	struct output *out = &rec->output;
	off_t end = lseek(out->fd, 0, SEEK_CUR);
	bool whole = !written || (out->regular && !ftruncate(out->fd, end - written));
	const char *why = strerror(error);

	if (error == EPIPE)
		why = "its reader has gone";
	else if (error == EINTR)
		why = "its reader takes nothing";
	record_warn("cannot write to %s: %s; the recording ends after %llu %s", out->name, why,
		    out->rows_kept, whole ? "whole rows" : "rows and a part of the next");
	exit(EXIT_FAILURE);
}

void output_flush(struct recording *rec)
{
	struct output *out = &rec->output;
	/* Not every C library brings out->size up to date after a rewind. */
	size_t written = 0, size = ftello(out->stream);
	ssize_t now;

	if (fflush(out->stream) || ferror(out->stream))
		write_failed(rec, 0, ENOMEM);
	while (written < size) {
		now = write(out->fd, out->buffer + written, size - written);
		if (now >= 0)
			written += now;
		else if (errno == EAGAIN && !out_of_patience)
			usleep(10000);
		else if (errno != EINTR || out_of_patience)
			write_failed(rec, written, errno);
	}
	rewind(out->stream);
	out->disposable &= out->rows_kept == rec->rows;
	out->rows_kept = rec->rows;
}

void output_begin(struct recording *rec)
{
	struct output *out = &rec->output;
	struct stat status;

	out->regular = !fstat(out->fd, &status) && S_ISREG(status.st_mode);
	rec->file_has_rows = false;
	if (rec->format->begin)
		rec->format->begin(out->stream, rec);
	output_flush(rec);
}

/* A new file that is named after the time; -1 and errno if that fails */
static int create_in_directory(struct recording *rec, char **path)
{
	char stamp[32], serial[16] = "";
	time_t now = time(NULL);
	int fd, tries = 0;

	strftime(stamp, sizeof(stamp), "%Y%m%dT%H%M%SZ", gmtime(&now));
	for (;;) {
		*path = xasprintf("%s/%s%s.%s", rec->output.directory, stamp, serial,
				  rec->format->name);
		fd = open(*path, OPEN_FLAGS | O_CREAT | O_EXCL, 0666);
		if (fd >= 0 || errno != EEXIST || ++tries == NAMES_A_SECOND)
			return fd;
		free(*path);
		snprintf(serial, sizeof(serial), "_%02d", tries);
	}
}

/* A pipe, a device and an empty file hold nothing that could be lost. */
static int open_unless_full(const char *path)
{
	int fd = open(path, OPEN_FLAGS | O_CREAT, 0666);
	struct stat status;

	if (fd < 0 || (!fstat(fd, &status) && !status.st_size && !S_ISBLK(status.st_mode)))
		return fd;
	close(fd);
	errno = EEXIST;
	return -1;
}

void output_open(struct recording *rec)
{
	struct output *out = &rec->output;
	int fd = STDOUT_FILENO;

	out->stream = allocated(open_memstream(&out->buffer, &out->size));
	if (out->directory)
		fd = create_in_directory(rec, &out->name);
	else
		out->name = allocated(strdup(out->path ?: "the standard output"));
	if (out->path)
		fd = open(out->path, OPEN_FLAGS | O_CREAT | O_EXCL, 0666);
	out->disposable = (out->path || out->directory) && fd >= 0;
	if (out->path && fd < 0)
		fd = out->force ? open(out->path, OPEN_FLAGS | O_CREAT | O_TRUNC, 0666) :
				  open_unless_full(out->path);
	if (fd < 0 && errno == EEXIST)
		die("%s exists; choose another name, or overwrite it with --force", out->name);
	if (fd < 0)
		die("cannot create %s: %m", out->name);
	out->fd = fd;
	opened = out;
	atexit(remove_unused_file);
}

void output_close(struct recording *rec)
{
	struct output *out = &rec->output;

	if (rec->format->end)
		rec->format->end(out->stream, rec);
	output_flush(rec);
	out->disposable = false;
	if ((out->regular && fsync(out->fd) && errno != EINVAL) ||
	    (out->fd != STDOUT_FILENO && close(out->fd)))
		die("cannot finish %s, and its last rows may be lost: %m", out->name);
}

/* Whether the path still leads to the open file, and that has not been emptied */
static bool still_in_place(const struct output *out)
{
	struct stat named;

	return names_open_file(out->path, out->fd, &named) && (named.st_size || !out->regular);
}

void output_reopen(struct recording *rec)
{
	struct output *out = &rec->output;
	char *name;
	int fd;

	if (out->path && still_in_place(out))
		return;
	if (out->directory) {
		fd = create_in_directory(rec, &name);
	} else {
		name = allocated(strdup(out->path));
		fd = open_unless_full(name);
	}
	if (fd < 0) {
		record_warn("cannot open %s: %m; going on in the old file", name);
		free(name);
		return;
	}

	/* Waiting for the disk here could overflow the queues. */
	if (rec->format->end && out->regular && lseek(out->fd, 0, SEEK_END) > 0)
		rec->format->end(out->stream, rec);
	output_flush(rec);
	if (close(out->fd))
		die("cannot finish %s, and its last rows may be lost: %m", out->name);
	free(out->name);
	out->name = name;
	out->fd = fd;
	out->disposable = out->directory;
	output_begin(rec);
}
