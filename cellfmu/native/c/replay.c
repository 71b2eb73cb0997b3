/* Many steps in one call, for Python: it costs less, and other threads run meanwhile. No FMU holds this. */
#include "kernel.h"

/* `table` has a row for each step: its duration, the values for the first `inputs` of `slots`, and room for the others'. */
KERNEL_API void cellfmu_replay(const double *constants, double *state, double *scratch, double *table, int64_t rows,
                               const int64_t *slots, int64_t inputs, int64_t outputs) {
    for (double *row = table; rows--; row += 1 + inputs + outputs) {
        for (int64_t k = 0; k < inputs; k++) state[slots[k]] = row[1 + k];
        cellfmu_step(constants, state, scratch, row[0]);
        for (int64_t k = inputs; k < inputs + outputs; k++) row[1 + k] = state[slots[k]];
    }
}
