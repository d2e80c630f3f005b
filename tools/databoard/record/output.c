// SPDX-License-Identifier: GPL-2.0-only
/* Writing a recording, so that every file has a header and only whole rows. */
#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "record.h"

atomic_bool out_of_patience;

static const struct output *opened;

static bool names_open_file(const struct file *file, struct stat *named)
{
	struct stat open;

	return !stat(file->name, named) && !fstat(file->fd, &open) &&
	       named->st_dev == open.st_dev && named->st_ino == open.st_ino;
}

/* A recording that fails before its first row leaves no file, however often it is tried. */
static void remove_unused_file(void)
{
	struct stat status;

	if (opened && opened->disposable && names_open_file(&opened->file, &status))
		unlink(opened->file.name);
}

/* A row that was written in part would read as a wrong value, so the file is cut before it. */
static void __noreturn write_failed(struct recording *rec, size_t written, int error)
{
	struct output *out = &rec->output;
	off_t end = lseek(out->file.fd, 0, SEEK_CUR);
	bool whole = !written || (out->regular && !ftruncate(out->file.fd, end - written));
	const char *why = strerror(error);

	if (error == EPIPE)
		why = "its reader has gone";
	else if (error == EINTR)
		why = "its reader takes nothing";
	record_warn("cannot write to %s: %s; the recording ends after %llu %s", out->file.name, why,
		    out->rows_kept, whole ? "whole rows" : "rows and a part of the next");
	exit(EXIT_FAILURE);
}

static void write_all(struct recording *rec, const char *text, size_t size)
{
	struct output *out = &rec->output;
	size_t written = 0;
	ssize_t now;

	while (written < size) {
		now = write(out->file.fd, text + written, size - written);
		if (now >= 0)
			written += now;
		else if (errno == EAGAIN && !out_of_patience)
			usleep(10000);
		else if (errno != EINTR || out_of_patience)
			write_failed(rec, written, errno);
	}
	if (out->regular && size)
		out->length = lseek(out->file.fd, 0, SEEK_CUR);
}

static void write_header(struct recording *rec)
{
	char *header = header_text(rec);

	write_all(rec, header, strlen(header));
	free(header);
	rec->file_has_rows = false;
	rec->vcd_lost = 0;
}

void output_flush(struct recording *rec)
{
	struct output *out = &rec->output;
	/* Not every C library brings out->size up to date after a rewind. */
	off_t size = ftello(out->stream), before = out->length;

	if (fflush(out->stream) || ferror(out->stream))
		write_failed(rec, 0, ENOMEM);
	write_all(rec, out->buffer, size);
	/* The rows landed at the very start, so the file was emptied since output_check(). */
	if (size && before && out->length == size && !ftruncate(out->file.fd, 0)) {
		write_header(rec);
		write_all(rec, out->buffer, size);
	}
	rewind(out->stream);
	out->disposable &= out->rows_kept == rec->rows;
	out->rows_kept = rec->rows;
}

void output_begin(struct recording *rec)
{
	struct output *out = &rec->output;
	struct stat status;

	out->regular = !fstat(out->file.fd, &status) && S_ISREG(status.st_mode);
	out->length = out->file.continued ? lseek(out->file.fd, 0, SEEK_END) : 0;
	rec->file_has_rows = false;
	if (!out->file.continued)
		write_header(rec);
}

void output_open(struct recording *rec)
{
	struct output *out = &rec->output;
	static bool registered;

	out->stream = allocated(open_memstream(&out->buffer, &out->size));
	out->day = day_of(rec, monotonic_ns());
	out->file = open_file(rec, out->day, rec->request.force);
	if (out->file.fd < 0 && errno == EEXIST && rec->request.path)
		die("%s exists; choose another name, or overwrite it with --force", out->file.name);
	if (out->file.fd < 0)
		die("cannot create %s: %m", out->file.name);
	out->disposable = out->file.created;
	opened = out;
	if (!registered)
		atexit(remove_unused_file);
	registered = true;
}

static void __noreturn finish_failed(const struct output *out)
{
	die("cannot finish %s, and its last rows may be lost: %m", out->file.name);
}

void output_close(struct recording *rec)
{
	struct output *out = &rec->output;

	if (rec->request.format->end)
		rec->request.format->end(out->stream, rec);
	output_flush(rec);
	opened = NULL;
	if ((out->regular && fsync(out->file.fd) && errno != EINVAL) ||
	    (out->file.fd != STDOUT_FILENO && close(out->file.fd)))
		finish_failed(out);
	fclose(out->stream);
	free(out->buffer);
}

bool output_is_in_place(const struct recording *rec)
{
	struct stat named;

	return names_open_file(&rec->output.file, &named) &&
	       (named.st_size || !rec->output.regular);
}

void output_reopen(struct recording *rec, long day)
{
	struct output *out = &rec->output;
	struct file next;

	output_flush(rec);
	next = open_file(rec, day, false);
	out->day = day;
	if (next.fd < 0) {
		record_warn("cannot open %s: %m; going on in the old file", next.name);
		free(next.name);
		return;
	}

	if (rec->request.format->end && out->regular && lseek(out->file.fd, 0, SEEK_END) > 0)
		rec->request.format->end(out->stream, rec);
	output_flush(rec);
	if (rec->request.directory)
		remove_unused_file();
	/* There is no fsync(), since the kernel's queues could overflow while it waits. */
	if (close(out->file.fd))
		finish_failed(out);
	free(out->file.name);
	out->file = next;
	out->disposable = next.created && rec->request.directory;
	output_begin(rec);
}

/* A name such as /dev/fd/3 still leads to a file that has no other name, and that is meant. */
static bool is_deleted(const struct file *file)
{
	struct stat status;

	return file->fd != STDOUT_FILENO && !fstat(file->fd, &status) && !status.st_nlink &&
	       !names_open_file(file, &status);
}

/* logrotate's "copytruncate" empties the file, and rm deletes it, with no signal to us. */
void output_check(struct recording *rec)
{
	struct output *out = &rec->output;
	struct stat status;

	if (!out->regular || fstat(out->file.fd, &status))
		return;
	if (!status.st_nlink && is_deleted(&out->file)) {
		record_warn("%s was deleted; beginning a new file", out->file.name);
		output_reopen(rec, out->day);
		if (is_deleted(&out->file))
			die("nobody could read the old file, so the recording ends");
	} else if (!status.st_size && out->length) {
		/* The standard output may not be in append mode, and would be left with a hole. */
		lseek(out->file.fd, 0, SEEK_SET);
		out->file.continued = false;
		output_begin(rec);
	}
}
