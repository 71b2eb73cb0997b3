/* Which instruction sets this processor and its operating system support. */
#include "kernel.h"

#ifdef __x86_64__
#include <cpuid.h>

static int has_all(unsigned bits, unsigned wanted) { return (bits & wanted) == wanted; }

static unsigned registers_saved_by_the_system(void) {
    unsigned low, high;
    __asm__ volatile("xgetbv" : "=a"(low), "=d"(high) : "c"(0));
    return low;
}

/* AVX2 stands for all of level x86-64-v3 of the psABI, and AVX-512 for x86-64-v4. */
int cellfmu_cpu_runs(InstructionSet set) {
    enum { XMM_YMM = 0x06, MASKS_ZMM = 0xe0 };
    const unsigned basic = bit_SSE3 | bit_SSSE3 | bit_SSE4_1 | bit_SSE4_2 | bit_POPCNT | bit_FMA | bit_MOVBE |
                           bit_OSXSAVE | bit_AVX | bit_F16C;
    const unsigned avx512 = bit_AVX512F | bit_AVX512DQ | bit_AVX512CD | bit_AVX512BW | bit_AVX512VL;
    unsigned a, b, c, d;
    if (set != ISA_AVX2 && set != ISA_AVX512) return set == ISA_SSE2;
    if (!__get_cpuid(1, &a, &b, &c, &d) || !has_all(c, basic)) return 0;
    if (!__get_cpuid(0x80000001, &a, &b, &c, &d) || !has_all(c, bit_LZCNT)) return 0;
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d) || !has_all(b, bit_AVX2 | bit_BMI | bit_BMI2)) return 0;
    const unsigned saved = registers_saved_by_the_system();
    if (set == ISA_AVX2) return has_all(saved, XMM_YMM);
    return has_all(saved, XMM_YMM | MASKS_ZMM) && has_all(b, avx512);
}
#else
int cellfmu_cpu_runs(InstructionSet set) { return set == ISA_NEON; }
#endif

int cellfmu_cpu_runs_named(const char *name) {
    static const char *const names[] = {
        [ISA_SSE2] = "sse2", [ISA_AVX2] = "avx2", [ISA_AVX512] = "avx512", [ISA_NEON] = "neon"};
    for (InstructionSet set = ISA_SSE2; set <= ISA_NEON; set++) {
        int at = 0;
        while (name[at] && name[at] == names[set][at]) at++;
        if (name[at] == names[set][at]) return cellfmu_cpu_runs(set);
    }
    return 0;
}
