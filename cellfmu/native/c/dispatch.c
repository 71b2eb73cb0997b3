/* Calls the fastest kernel image that this processor runs. */
#include "float_mode.h"
#include "kernel.h"

#ifdef _WIN32
#define IMAGE_ABI __attribute__((sysv_abi))
#else
#define IMAGE_ABI
#endif

enum { INITIALIZE, STEP, CELL_VALUE }; /* the offsets at the start of an image */

typedef IMAGE_ABI void Initialize(const double *, double *, double *);
typedef IMAGE_ABI void Step(const double *, double *, double *, double);
typedef IMAGE_ABI double CellValue(const double *, double *, int64_t, int64_t);

static const unsigned char *best_image(void) {
    static const unsigned char *remembered; /* cpuid is slow in a virtual machine */
    const unsigned char *code = __atomic_load_n(&remembered, __ATOMIC_RELAXED);
    if (code) return code;
    const KernelImage *image = cellfmu_images;
    while (image->code && !cellfmu_cpu_runs(image->needs)) image++;
    __atomic_store_n(&remembered, image->code, __ATOMIC_RELAXED);
    return image->code;
}

static uintptr_t entry_point(int which) {
    const unsigned char *code = best_image();
    return (uintptr_t)code + ((const uint32_t *)code)[which];
}

int cellfmu_kernel_runs_here(void) { return best_image() != 0; }

void cellfmu_initialize(const double *constants, double *state, double *scratch) {
    const FloatMode host = enter_model_float_mode();
    ((Initialize *)entry_point(INITIALIZE))(constants, state, scratch);
    restore_float_mode(host);
}

void cellfmu_step(const double *constants, double *state, double *scratch, double duration) {
    const FloatMode host = enter_model_float_mode();
    ((Step *)entry_point(STEP))(constants, state, scratch, duration);
    restore_float_mode(host);
}

double cellfmu_cell_value(const double *constants, double *state, int64_t quantity, int64_t cell) {
    const FloatMode host = enter_model_float_mode();
    const double value = ((CellValue *)entry_point(CELL_VALUE))(constants, state, quantity, cell);
    restore_float_mode(host);
    return value;
}
