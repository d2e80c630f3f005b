// SPDX-License-Identifier: LGPL-2.1-or-later
/* Text files, as the editors of any system save them. */
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "textfile.h"

#define MAX_BYTES	0x100000
#define DOS_END		0x1a
#define BOM		0xfeff
#define NEXT_LINE	0x85
#define ELLIPSIS	0x2026

struct source {
	const unsigned char *at, *end;
	size_t width;		/* of a code unit */
	bool big_endian;
};

/* Without a byte-order mark, the zeroes in the first character give the encoding away. */
static void detect(struct source *source)
{
	const unsigned char *b = source->at;
	size_t size = source->end - b;

	source->width = 1;
	if (size >= 4 && ((!b[0] && !b[1]) || (!b[2] && !b[3])))
		source->width = 4;
	else if (size >= 2 && (!b[0] || !b[1] || (b[0] >= 0xfe && b[1] >= 0xfe)))
		source->width = 2;
	source->big_endian = source->width > 1 && (!b[0] || b[0] == 0xfe);
}

static __u32 next_code(struct source *source)
{
	const unsigned char *b = source->at;
	size_t i, length = source->width;
	__u32 code = 0;

	for (i = 0; i < length; i++)
		code = code << 8 | b[source->big_endian ? i : length - 1 - i];

	/* A byte that begins no UTF-8 sequence is from a code page, and stands for itself. */
	if (length == 1 && code >= 0xc2 && code < 0xf0) {
		size_t wanted = code < 0xe0 ? 2 : 3;
		__u32 whole = code & (0x7f >> wanted);

		for (i = 1; i < wanted && b + i < source->end && (b[i] & 0xc0) == 0x80; i++)
			whole = whole << 6 | (b[i] & 0x3f);
		if (i == wanted && whole >= 0x80) {
			code = whole;
			length = wanted;
		}
	}
	source->at += length;
	/* As a byte on its own this is Windows-1252's ellipsis, or a part of some other sign. */
	return code == NEXT_LINE && length == 1 ? ELLIPSIS : code;
}

static __u32 plain(__u32 code)
{
	switch (code) {
	case '\n':
	case '\r':
	case NEXT_LINE:
	case 0x2028:
		return '\n';
	case '\t':
	case '\f':
	case 0xa0:
	case 0x2000 ... 0x200a:
	case 0x202f:
	case 0x3000:
		return ' ';
	case 0x2010 ... 0x2014:
	case 0x2212:
		return '-';
	case 0x2018:
	case 0x2019:
		return '\'';
	case 0x201c:
	case 0x201d:
		return '"';
	case 0x3bc:
		return 0xb5;
	case ' ' ... '~':
	/* What units are written with: letters, degrees, powers, per mille and ohms */
	case 0xa1 ... 0xac:
	case 0xae ... 0x24f:
	case 0x391 ... 0x3bb:
	case 0x3bd ... 0x4ff:
	case 0x2030:
	case 0x2070 ... 0x214f:
		return code;
	default:
		return '?';
	}
}

static char *put_utf8(char *to, __u32 code)
{
	if (code >= 0x800)
		*to++ = 0xe0 | code >> 12;
	if (code >= 0x80)
		*to++ = code >= 0x800 ? 0x80 | (code >> 6 & 0x3f) : 0xc0 | code >> 6;
	*to++ = code >= 0x80 ? 0x80 | (code & 0x3f) : code;
	return to;
}

/* Return how many bytes there are, or minus an errno. */
static ssize_t read_bytes(struct fault *fault, int fd, const char *path, unsigned char *bytes)
{
	ssize_t size = 0, got = 1;

	while (got > 0 && size <= MAX_BYTES) {
		got = read(fd, bytes + size, MAX_BYTES + 1 - size);
		size += MAX(got, 0);
	}
	if (got < 0)
		size = failure(fault, errno, "cannot read %s: %s", path, strerror(errno));
	else if (size > MAX_BYTES)
		size = failure(fault, EFBIG, "%s is larger than 1 MiB; is it the right file?",
			       path);
	return size;
}

static int convert(struct fault *fault, const char *path, struct source source, char *to)
{
	__u32 code, before = 0;

	detect(&source);
	if ((source.end - source.at) % source.width)
		return failure(fault, EILSEQ, "%s is not text, or is cut short", path);
	for (; source.at < source.end; before = code) {
		code = next_code(&source);
		if (!code)
			return failure(fault, EILSEQ, "%s is not text: it holds a NUL", path);
		if (code == DOS_END && source.at == source.end)
			break;
		if (code != BOM && code != 0x200b && !(code == '\n' && before == '\r'))
			to = put_utf8(to, plain(code));
	}
	*to = '\0';
	return 0;
}

int load_open_text(struct fault *fault, int fd, const char *path, char **text)
{
	unsigned char *bytes = malloc(MAX_BYTES + 1);
	ssize_t size = bytes ? read_bytes(fault, fd, path, bytes) : no_memory(fault);
	int error = MIN(size, 0);

	*text = error ? NULL : malloc(2 * size + 1);
	if (!error && !*text)
		error = no_memory(fault);
	if (!error)
		error = convert(fault, path, (struct source){ .at = bytes, .end = bytes + size },
				*text);
	free(bytes);
	if (error) {
		free(*text);
		*text = NULL;
	}
	return error;
}

int load_text(struct fault *fault, const char *path, char **text)
{
	bool named = strcmp(path, "-");
	int fd = named ? open(path, O_RDONLY | O_CLOEXEC | O_NOCTTY) : STDIN_FILENO;
	int error;

	*text = NULL;
	if (fd < 0)
		return failure(fault, errno, "cannot open %s: %s", path, strerror(errno));
	error = load_open_text(fault, fd, path, text);
	if (named)
		close(fd);
	return error;
}

bool is_unchanged(const struct stat *now, const struct stat *then)
{
	return now->st_dev == then->st_dev && now->st_ino == then->st_ino &&
	       now->st_size == then->st_size && now->st_ctim.tv_sec == then->st_ctim.tv_sec &&
	       now->st_ctim.tv_nsec == then->st_ctim.tv_nsec;
}
