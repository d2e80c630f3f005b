// SPDX-License-Identifier: GPL-2.0-only
/* Numbers and durations from the user, and text for messages. */
#include <limits.h>

#include "cli.h"

__u64 parse_number(const char *text, __u64 min, __u64 max, const char *what)
{
	__u64 value;

	if (!read_number(text, &value) || value < min || value > max)
		usage_error("%s must be a number from %llu to %llu, not '%s'", what, min, max,
			    text);
	return value;
}

__s64 parse_signed(const char *text, __s64 min, __s64 max, const char *what)
{
	__u64 size;

	if (read_number(text + (*text == '-' || *text == '+'), &size) && size <= LLONG_MAX) {
		__s64 value = *text == '-' ? -(__s64)size : (__s64)size;

		if (value >= min && value <= max)
			return value;
	}
	usage_error("%s must be a number from %lld to %lld, not '%s'", what, min, max, text);
}

__u64 parse_duration(const char *text, const char *what)
{
	__u64 ns;

	if (!read_duration(text, false, &ns))
		usage_error("%s must be a time such as 200us, 20ms, 1.5s, 3m or 2h, not '%s'", what,
			    text);
	return ns;
}

const char *textf(const char *format, ...)
{
	static char texts[2][512];
	static unsigned int turn;
	va_list args;

	turn ^= 1;
	va_start(args, format);
	vsnprintf(texts[turn], sizeof(*texts), format, args);
	va_end(args);
	return texts[turn];
}

size_t utf8_length(const unsigned char *text)
{
	static const unsigned int lowest[] = { 0, 0, 0x80, 0x800, 0x10000 };
	size_t i, length = *text >= 0xf0 ? 4 : *text >= 0xe0 ? 3 : 2;
	unsigned int code = *text & (0x7f >> length);

	if (*text < 0x80)
		return 1;
	if (*text < 0xc0 || *text > 0xf4)
		return 0;
	for (i = 1; i < length; i++) {
		if ((text[i] & 0xc0) != 0x80)
			return 0;
		code = code << 6 | (text[i] & 0x3f);
	}
	if (code < lowest[length] || code > 0x10ffff || (code >= 0xd800 && code < 0xe000))
		return 0;
	return length;
}
