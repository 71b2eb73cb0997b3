/* The little of the C runtime that a DLL needs, over kernel32 alone. */
#include <stddef.h>

__declspec(dllimport) void *GetProcessHeap(void);
__declspec(dllimport) void *HeapAlloc(void *heap, unsigned long flags, size_t size);
__declspec(dllimport) int HeapFree(void *heap, unsigned long flags, void *block);

int _fltused;

int DllMainCRTStartup(void *module, unsigned long reason, void *reserved) {
    (void)module, (void)reason, (void)reserved;
    return 1;
}

void *calloc(size_t count, size_t size) {
    enum { HEAP_ZERO_MEMORY = 8 };
    size_t total;
    if (__builtin_mul_overflow(count, size, &total)) return NULL;
    return HeapAlloc(GetProcessHeap(), HEAP_ZERO_MEMORY, total);
}

void free(void *block) {
    if (block) HeapFree(GetProcessHeap(), 0, block);
}
