/* SPDX-License-Identifier: GPL-2.0-only */
/* Numbers as users write them, in the spellings that the databoard command takes too. */
#ifndef _LINUX_DATABOARD_NUMBER_H
#define _LINUX_DATABOARD_NUMBER_H

#include <linux/kstrtox.h>
#include <linux/moduleparam.h>
#include <linux/string.h>

/* Decimal, also with a leading zero; or after 0x, 0b or the manual's &H. Returns 0 or an error. */
static inline int databoard_number(const char *text, u32 *value)
{
	unsigned int base = 10;

	if (!strncasecmp(text, "0x", 2) || !strncasecmp(text, "&h", 2))
		base = 16;
	else if (!strncasecmp(text, "0b", 2))
		base = 2;
	if (base != 10)
		text += 2;
	return strpbrk(text, "+xX") ? -EINVAL : kstrtou32(text, base, value);
}

static inline int databoard_set_port(const char *text, const struct kernel_param *param)
{
	return databoard_number(text, param->arg);
}

/* Gives a module the type of parameter "port": a uint in those spellings. */
#define DATABOARD_PORT_PARAM \
	static const struct kernel_param_ops param_ops_port = { \
		.set = databoard_set_port, \
		.get = param_get_uint, \
	}
#define param_check_port param_check_uint

#endif
