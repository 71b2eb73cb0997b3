/* All that is asked of the operating system. On Windows, windows.c and memory.c supply it. */
#pragma once

#include <stddef.h>

void *calloc(size_t count, size_t size);
void free(void *block);
#ifdef __linux__
int madvise(void *start, size_t size, int advice);
#endif
void *memcpy(void *restrict to, const void *restrict from, size_t size);
void *memset(void *to, int byte, size_t size);
