/* The pack as a Modelica ExternalObject. Arrays hold the variables of one causality, in the table's order.
 *
 * A function that takes `why` writes there the reason for a failure. The export puts the package's name into
 * the functions' names, so that a model can use several packages. */
#include "export.h"
#include "pack.h"
#include "system.h"

typedef struct {
    Pack pack;
    double time; /* at the end of the last step */
} Instance;

static int has_count(Causality causality, size_t count, Message *why) {
    size_t expected = 0;
    for (unsigned at = 0; at < cellfmu_model.variable_count; at++)
        expected += cellfmu_model.variables[at].causality == causality;
    if (count == expected) return 1;
    return message_write(why, "the binary takes %g values and the model has %g; export the package again",
                         (double)expected, (double)count);
}

static int set_all(Pack *pack, Causality causality, const double *values, size_t count, Message *why) {
    if (!has_count(causality, count, why)) return 0;
    for (unsigned at = 0; at < cellfmu_model.variable_count; at++)
        if (cellfmu_model.variables[at].causality == causality && !pack_set(pack, at, *values++, why)) return 0;
    return 1;
}

EXPORTED void PACKAGE_close(Instance *instance) {
    if (instance) pack_destroy(&instance->pack);
    free(instance);
}

EXPORTED Instance *PACKAGE_open(const double *parameters, size_t count, Message *why) {
    Instance *instance = calloc(1, sizeof *instance);
    if (!instance) return message_write(why, "out of memory"), NULL;
    instance->time = -__builtin_inf();
    Pack *pack = &instance->pack;
    if (pack_create(pack, why) && set_all(pack, PARAMETER, parameters, count, why) && pack_start(pack, why))
        return instance;
    PACKAGE_close(instance);
    return NULL;
}

/* Takes the step that ends at `time`, once: a tool may evaluate a when-clause many times at one instant. */
EXPORTED int PACKAGE_step(Instance *instance, double time, double duration, const double *inputs, size_t count,
                         Message *why) {
    if (__builtin_fabs(time - instance->time) < duration / 2) return 1;
    if (!(time > instance->time))
        return message_write(why, "time went back from %g to %g s; the pack cannot undo a step", instance->time, time);
    if (!set_all(&instance->pack, INPUT, inputs, count, why) || !pack_step(&instance->pack, duration, why)) return 0;
    instance->time = time;
    return 1;
}

EXPORTED int PACKAGE_read(Instance *instance, double *outputs, size_t count, Message *why) {
    if (!has_count(OUTPUT, count, why)) return 0;
    for (unsigned at = 0; at < cellfmu_model.variable_count; at++)
        if (cellfmu_model.variables[at].causality == OUTPUT && !pack_get(&instance->pack, at, outputs++, why)) return 0;
    return 1;
}

EXPORTED const char *PACKAGE_news(Instance *instance) { return pack_news(&instance->pack); }

_Static_assert(sizeof(Message) <= 1024, "the package's header gives `why` this many bytes");
