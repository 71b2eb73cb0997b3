/* What LLVM may call of its own accord, for kernel images and for Windows, which link no C library. */
#include <stddef.h>
#include <stdint.h>

void *memcpy(void *restrict to, const void *restrict from, size_t size) {
    for (size_t at = 0; at < size; at++) ((char *)to)[at] = ((const char *)from)[at];
    return to;
}

void *memmove(void *to, const void *from, size_t size) {
    if ((uintptr_t)to < (uintptr_t)from) {
        for (size_t at = 0; at < size; at++) ((char *)to)[at] = ((const char *)from)[at];
    } else {
        while (size--) ((char *)to)[size] = ((const char *)from)[size];
    }
    return to;
}

void *memset(void *to, int byte, size_t size) {
    for (size_t at = 0; at < size; at++) ((char *)to)[at] = (char)byte;
    return to;
}
