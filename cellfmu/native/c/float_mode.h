/* The model's floating-point mode: round to nearest, no traps, and denormals as zero, because the particles'
 * modes decay into them at rest and would slow every step. The host's mode and flags are put back after. */
#pragma once

#include <stdint.h>

#ifdef __x86_64__
typedef uint32_t FloatMode;

static inline void restore_float_mode(FloatMode mode) { __asm__ volatile("ldmxcsr %0" : : "m"(mode) : "memory"); }

static inline FloatMode enter_model_float_mode(void) {
    enum { FLUSH_TO_ZERO = 0x8000, NO_TRAPS = 0x1f80, DENORMALS_ARE_ZERO = 0x0040 };
    FloatMode host;
    __asm__ volatile("stmxcsr %0" : "=m"(host) : : "memory");
    restore_float_mode(FLUSH_TO_ZERO | NO_TRAPS | DENORMALS_ARE_ZERO);
    return host;
}
#else
typedef struct {
    uint64_t control, flags;
} FloatMode;

static inline void restore_float_mode(FloatMode mode) {
    __asm__ volatile("msr fpcr, %0\nmsr fpsr, %1" : : "r"(mode.control), "r"(mode.flags) : "memory");
}

static inline FloatMode enter_model_float_mode(void) {
    enum { FLUSH_TO_ZERO = 1 << 24 };
    FloatMode host;
    __asm__ volatile("mrs %0, fpcr\nmrs %1, fpsr" : "=r"(host.control), "=r"(host.flags) : : "memory");
    restore_float_mode((FloatMode){FLUSH_TO_ZERO, 0});
    return host;
}
#endif
