/* A thread of the operating system, declared here because the build uses no system headers. */
#pragma once

#include <stddef.h>

#ifdef _WIN32
typedef void *Thread;
typedef unsigned long ThreadResult;

__declspec(dllimport) Thread CreateThread(void *security, size_t stack, ThreadResult (*run)(void *), void *argument,
                                          unsigned long flags, unsigned long *id);
__declspec(dllimport) unsigned long WaitForSingleObject(Thread thread, unsigned long milliseconds);
__declspec(dllimport) int CloseHandle(Thread thread);

static inline int start_thread(Thread *thread, ThreadResult (*run)(void *), void *argument) {
    return (*thread = CreateThread(NULL, 0, run, argument, 0, NULL)) != NULL;
}

static inline void join_thread(Thread thread) {
    WaitForSingleObject(thread, 0xFFFFFFFF);
    CloseHandle(thread);
}
#else
typedef unsigned long Thread; /* pthread_t has the size of a pointer on Linux and macOS */
typedef void *ThreadResult;

int pthread_create(Thread *thread, const void *attributes, ThreadResult (*run)(void *), void *argument);
int pthread_join(Thread thread, ThreadResult *result);

static inline int start_thread(Thread *thread, ThreadResult (*run)(void *), void *argument) {
    return pthread_create(thread, NULL, run, argument) == 0;
}

static inline void join_thread(Thread thread) { pthread_join(thread, NULL); }
#endif
