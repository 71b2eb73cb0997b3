/* The compiled model. Every block is 64-byte aligned. A step needs more scratch for each further thread. */
#pragma once

#include <stdint.h>

#include "export.h"

#ifdef EXPORT_KERNEL
#define KERNEL_API EXPORTED
#else
#define KERNEL_API
#endif

KERNEL_API void cellfmu_initialize(const double *constants, double *state, double *scratch);
KERNEL_API void cellfmu_step(const double *constants, double *state, double *scratch, double duration);
KERNEL_API double cellfmu_cell_value(const double *constants, double *state, int64_t quantity, int64_t cell);

/* False only for a library built with CELLFMU_ISA, on a processor that lacks that instruction set. */
int cellfmu_kernel_runs_here(void);

typedef enum { ISA_SSE2 = 1, ISA_AVX2, ISA_AVX512, ISA_NEON } InstructionSet;

typedef struct {
    InstructionSet needs;
    const unsigned char *code;
} KernelImage;

extern const KernelImage cellfmu_images[]; /* fastest first, ending in zeros */

int cellfmu_cpu_runs(InstructionSet set);
KERNEL_API int cellfmu_cpu_runs_named(const char *name);
