/* SPDX-License-Identifier: GPL-2.0-only */
/* What the linker's --wrap makes of the C library's allocators */
#ifndef WRAPPED_H
#define WRAPPED_H

#include <stddef.h>

void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_reallocarray(void *memory, size_t count, size_t size);
char *__real_strdup(const char *text);

#endif
