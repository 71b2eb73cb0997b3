/* The car that rumoca compiled, with its drive cycle. rumoca cannot compile a table, so it is looked up here.
 *
 * vehicle_fmu.py writes car.inc, cycle.bin and the value references of the cycle's inputs. */
#include "embed.h"
#include "runtime.h"

#define fmi2SetupExperiment car_setup_experiment
#define fmi2DoStep car_do_step
#define fmi2GetInteger car_get_integer
#include "car.inc"
#undef fmi2GetInteger
#undef fmi2SetupExperiment
#undef fmi2DoStep

#define LONGEST_CAR_STEP 0.02 /* s; rumoca takes ten Euler steps in it, whatever the host's step */
#define LONGEST_HOST_STEP 1e6 /* s */
#define CLOCK_ROUNDING 1e-6   /* s; a host that arrives this early at a sample has reached it */

/* `switched_on` holds until the next sample. The last sample repeats the one before it, far in the future. */
typedef struct {
    double time, speed, grade, switched_on;
} Sample;

EMBED_DATA(cycle_bytes, "cycle.bin");

static const Sample *sample_before(double time) {
    const Sample *samples = (const Sample *)cycle_bytes;
    size_t low = 0, high = SAMPLE_COUNT - 1;
    while (high - low > 1) {
        const size_t middle = (low + high) / 2;
        if (samples[middle].time <= time + CLOCK_ROUNDING) low = middle;
        else high = middle;
    }
    return samples + low;
}

static fmi2Status follow_cycle(fmi2Component car, double time) {
    static const fmi2ValueReference references[] = {TARGET_SPEED, TARGET_ACCELERATION, GRADE, SWITCHED_ON};
    const Sample *from = sample_before(time), *to = from + 1;
    const double span = to->time - from->time, share = fmin(fmax((time - from->time) / span, 0), 1);
    const double values[] = {from->speed + share * (to->speed - from->speed), (to->speed - from->speed) / span,
                             from->grade + share * (to->grade - from->grade), from->switched_on};
    return fmi2SetReal(car, references, 4, values);
}

FMI2_EXPORT fmi2Status fmi2SetupExperiment(fmi2Component car, fmi2Boolean has_tolerance, fmi2Real tolerance,
                                           fmi2Real start, fmi2Boolean has_stop, fmi2Real stop) {
    follow_cycle(car, start);
    return car_setup_experiment(car, has_tolerance, tolerance, start, has_stop, stop);
}

/* The one Integer is the output control_mode; rumoca compiles only Reals. */
FMI2_EXPORT fmi2Status fmi2GetInteger(fmi2Component car, const fmi2ValueReference references[], size_t count,
                                      fmi2Integer values[]) {
    for (size_t at = 0; at < count; at++) values[at] = POWER_MODE;
    return fmi2OK;
}

FMI2_EXPORT fmi2Status fmi2DoStep(fmi2Component car, fmi2Real time, fmi2Real step, fmi2Boolean no_rollback) {
    if (!(step >= 0 && step <= LONGEST_HOST_STEP)) return fmi2Error;
    const int count = 1 + (int)(step / LONGEST_CAR_STEP);
    const double piece = step / count;
    for (int at = 0; at < count; at++) {
        follow_cycle(car, time + (at + 0.5) * piece);
        car_do_step(car, 0, piece, no_rollback); /* the car reads no clock, and at a late time a tiny step would hang */
    }
    return follow_cycle(car, time + step);
}
