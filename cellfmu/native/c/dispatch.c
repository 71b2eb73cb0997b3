/* Calls the fastest kernel image that this processor runs. */
#include "float_mode.h"
#include "kernel.h"
#include "threads.h"

#ifdef _WIN32
#define IMAGE_ABI __attribute__((sysv_abi))
#else
#define IMAGE_ABI
#endif

enum { INITIALIZE, STEP, NARROW_INITIALIZE, NARROW_STEP, CELL_VALUE, WORK }; /* offsets at an image's start */

typedef IMAGE_ABI void Initialize(const double *, double *, double *);
typedef IMAGE_ABI void Step(const double *, double *, double *, double);
typedef IMAGE_ABI double CellValue(const double *, double *, int64_t, int64_t);
typedef IMAGE_ABI void Work(double *, int64_t);

enum { MOST_THREADS = 64, NARROW = 2 /* lanes: numba_lanes/widths.py */ };

/* The head of the scratch block: `Crew` in battery/kernel/memory.py. */
typedef struct Crew {
    IMAGE_ABI void (*run)(struct Crew *);
    int64_t threads, parts;
    int64_t first_space, space_size; /* in doubles from here: the further threads' scratch */
} Crew;

typedef struct {
    double *scratch;
    int64_t *next_part, parts;
} Worker;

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

static ThreadResult take_parts(void *argument) {
    const Worker *worker = argument;
    const FloatMode before = enter_model_float_mode();
    for (int64_t part; (part = __atomic_fetch_add(worker->next_part, 1, __ATOMIC_RELAXED)) < worker->parts;)
        ((Work *)entry_point(WORK))(worker->scratch, part);
    restore_float_mode(before);
    return 0;
}

/* The threads end before this returns, so none outlives a step. If one cannot start, the others do its share. */
static IMAGE_ABI void run_crew(Crew *crew) {
    Worker workers[MOST_THREADS];
    Thread threads[MOST_THREADS];
    int64_t next_part = 0;
    const int64_t last = crew->parts - 1; /* kept for this thread, so that the others end meanwhile */
    int started = 0;
    for (; started + 1 < crew->threads && started < MOST_THREADS; started++) {
        double *scratch = (double *)crew + crew->first_space + started * crew->space_size;
        workers[started] = (Worker){scratch, &next_part, last};
        if (!start_thread(&threads[started], take_parts, &workers[started])) break;
    }
    take_parts(&(Worker){(double *)crew, &next_part, last});
    ((Work *)entry_point(WORK))((double *)crew, last);
    while (started) join_thread(threads[--started]);
}

/* The number of cells is the first field of `Constants`. */
static int is_narrow(const double *constants) { return *(const int64_t *)constants <= NARROW; }

int cellfmu_kernel_runs_here(void) { return best_image() != 0; }

void cellfmu_initialize(const double *constants, double *state, double *scratch) {
    const FloatMode host = enter_model_float_mode();
    ((Initialize *)entry_point(is_narrow(constants) ? NARROW_INITIALIZE : INITIALIZE))(constants, state, scratch);
    restore_float_mode(host);
}

void cellfmu_step(const double *constants, double *state, double *scratch, double duration) {
    const FloatMode host = enter_model_float_mode();
    ((Crew *)scratch)->run = run_crew;
    ((Step *)entry_point(is_narrow(constants) ? NARROW_STEP : STEP))(constants, state, scratch, duration);
    restore_float_mode(host);
}

double cellfmu_cell_value(const double *constants, double *state, int64_t quantity, int64_t cell) {
    const FloatMode host = enter_model_float_mode();
    const double value = ((CellValue *)entry_point(CELL_VALUE))(constants, state, quantity, cell);
    restore_float_mode(host);
    return value;
}
