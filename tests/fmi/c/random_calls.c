/* Calls the FMI functions in random order with random arguments, for the sanitizers to watch. It also holds
 * that a call fails exactly when it logs an error, that a failed call changes nothing, and that results are
 * finite. Buffers are allocated to their exact size, so that one byte too far is caught. */
#include <assert.h>
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "fmi2Functions.h"
#include "model.h"

enum { INSTANCES = 3, STATES = 4, ACTIONS = 20 };

static const Model *const model = &cellfmu_model;
static fmi2FMUstate states[STATES];
static int errors_logged;

static unsigned below(unsigned limit) { return (unsigned)rand() % limit; }

#define MAYBE_NULL(pointer) (below(30) ? (pointer) : NULL)

static void logger(void *environment, fmi2String name, fmi2Status status, fmi2String category, fmi2String text, ...) {
    assert(environment == states && strcmp(name, "pack") == 0 && strlen(category) > 0);
    assert(strlen(text) > 0 && !strpbrk(text, "%#"));
    errors_logged += status == fmi2Error;
}

static double odd_number(void) {
    static const double numbers[] = {0, -0.0, -1, 25, 1e-320, 1e-200, 1e300, -1e300, 0.5, INFINITY, -INFINITY, NAN};
    return numbers[below(sizeof numbers / sizeof *numbers)];
}

static double value_for(unsigned reference) {
    if (reference >= model->variable_count || !below(5)) return odd_number();
    const Variable *variable = &model->variables[reference];
    const double bound = below(2) ? variable->minimum : variable->maximum;
    return variable->start + (bound - variable->start) * pow(0.1, below(10));
}

static fmi2Status access_variables(fmi2Component pack) {
    const size_t count = below(8) ? 1 : below(4);
    const unsigned known = model->variable_count + model->cell_count * model->cell_quantity_count;
    unsigned *references = malloc(count * sizeof *references);
    double *reals = malloc(count * sizeof *reals);
    int *wholes = malloc(count * sizeof *wholes);
    fmi2String strings[4] = {"", "", "", ""};
    for (size_t at = 0; at < count; at++) {
        references[at] = below(30) ? below(below(2) ? known + 2 : 4) : ~below(2);
        reals[at] = value_for(references[at]);
        wholes[at] = below(2) ? (int)below(4) - 1 : rand();
    }
    const unsigned *list = MAYBE_NULL(references);
    fmi2Status status;
    switch (below(14)) {
    case 0: status = fmi2GetInteger(pack, list, count, MAYBE_NULL(wholes)); break;
    case 1: status = fmi2GetBoolean(pack, list, count, MAYBE_NULL(wholes)); break;
    case 2: status = fmi2GetString(pack, list, count, MAYBE_NULL(strings)); break;
    case 3: status = fmi2SetInteger(pack, list, count, MAYBE_NULL(wholes)); break;
    case 4: status = fmi2SetBoolean(pack, list, count, MAYBE_NULL(wholes)); break;
    case 5: status = fmi2SetString(pack, list, count, MAYBE_NULL(strings)); break;
    case 6 ... 9: status = fmi2SetReal(pack, list, count, MAYBE_NULL(reals)); break;
    default:
        status = fmi2GetReal(pack, list, count, MAYBE_NULL(reals));
        for (size_t at = 0; status == fmi2OK && at < count; at++) {
            if (!isfinite(reals[at])) printf("value reference %u is %g\n", references[at], reals[at]);
            assert(fflush(stdout) == 0 && isfinite(reals[at]));
        }
    }
    free(references), free(reals), free(wholes);
    return status;
}

static char *serialized(fmi2Component pack, size_t *size) {
    fmi2FMUstate state = NULL;
    assert(fmi2GetFMUstate(pack, &state) == fmi2OK && fmi2SerializedFMUstateSize(pack, state, size) == fmi2OK);
    char *bytes = malloc(*size);
    assert(fmi2SerializeFMUstate(pack, state, bytes, *size) == fmi2OK && fmi2FreeFMUstate(pack, &state) == fmi2OK);
    return bytes;
}

static fmi2Status transfer_state(fmi2Component pack, fmi2FMUstate *state, const char *whole, size_t whole_size) {
    const size_t size = below(3) ? whole_size : below(below(2) ? 80 : whole_size);
    char *bytes = memcpy(malloc(size), whole, size);
    fmi2Status status;
    if (below(3)) {
        if (size && below(2)) bytes[below(size < 80 || below(2) ? size : 80)] ^= (char)(1 + below(127));
        fmi2FreeFMUstate(pack, state);
        status = fmi2DeSerializeFMUstate(pack, MAYBE_NULL(bytes), size, MAYBE_NULL(state));
        assert(status == fmi2Error || (size == whole_size && memcmp(bytes, whole, size) == 0));
    } else {
        status = fmi2SerializeFMUstate(pack, *state, MAYBE_NULL(bytes), size);
    }
    free(bytes);
    return status;
}

static fmi2Status ask_status(fmi2Component pack) {
    const fmi2StatusKind kind = below(4);
    switch (below(7)) {
    case 0: return fmi2GetStatus(pack, kind, MAYBE_NULL(&(fmi2Status){0}));
    case 1: return fmi2GetRealStatus(pack, kind, MAYBE_NULL(&(double){0}));
    case 2: return fmi2GetIntegerStatus(pack, kind, MAYBE_NULL(&(int){0}));
    case 3: return fmi2GetBooleanStatus(pack, kind, MAYBE_NULL(&(int){0}));
    case 4: return fmi2GetStringStatus(pack, kind, MAYBE_NULL(&(fmi2String){0}));
    case 5: return fmi2GetRealOutputDerivatives(pack, NULL, below(2), NULL, NULL);
    default: return fmi2CancelStep(pack);
    }
}

static fmi2Status choose_logging(fmi2Component pack) {
    static char long_name[2000];
    memset(long_name, '%', sizeof long_name - 1);
    const fmi2String names[] = {"logAll", "logSteps", "logStatusError", long_name, NULL, ""};
    return fmi2SetDebugLogging(pack, below(2), below(3), MAYBE_NULL(names + below(5)));
}

static fmi2Status act(fmi2Component pack, unsigned action, const char *bytes, size_t size) {
    fmi2FMUstate *state = &states[below(STATES)];
    switch (action) {
    case 0: return fmi2SetupExperiment(pack, below(2), odd_number(), odd_number(), below(2), odd_number());
    case 1: return fmi2EnterInitializationMode(pack);
    case 2: return fmi2ExitInitializationMode(pack);
    case 3: return below(8) ? ask_status(pack) : fmi2Terminate(pack);
    case 4: return below(4) ? choose_logging(pack) : fmi2Reset(pack);
    case 5: return below(4) ? fmi2GetFMUstate(pack, MAYBE_NULL(state)) : fmi2FreeFMUstate(pack, MAYBE_NULL(state));
    case 6: return below(3) ? transfer_state(pack, state, bytes, size) : fmi2SetFMUstate(pack, *state);
    case 7: return fmi2DoStep(pack, odd_number(), odd_number(), below(2));
    case 8 ... 9: return fmi2DoStep(pack, 0, 100 * pow(0.1, below(7)), below(2));
    default: return access_variables(pack);
    }
}

static fmi2Component instantiate(void) {
    const fmi2CallbackFunctions callbacks = {.logger = logger, .componentEnvironment = states};
    char *name = strdup("pack");
    fmi2Component pack = fmi2Instantiate(name, fmi2CoSimulation, model->guid, NULL, &callbacks, 0, below(2));
    free(name);
    return pack;
}

int main(int count, char **arguments) {
    assert(count == 3);
    srand(atoi(arguments[1]));
    fmi2Component packs[INSTANCES] = {0};
    int succeeded[ACTIONS] = {0}, failed[ACTIONS] = {0};
    for (int calls = atoi(arguments[2]); calls > 0; calls--) {
        fmi2Component *pack = &packs[below(INSTANCES)];
        if (!*pack || !below(300)) fmi2FreeInstance(*pack), *pack = instantiate();
        size_t size;
        char *before = serialized(*pack, &size);
        const unsigned action = below(ACTIONS);
        errors_logged = 0;
        if (action > 6) assert(act(NULL, action, before, size) == fmi2Error);
        const int refused = act(*pack, action, before, size) == fmi2Error;
        assert(errors_logged == refused);
        char *after = serialized(*pack, &size);
        assert(!refused || memcmp(before, after, size) == 0);
        (refused ? failed : succeeded)[action]++;
        free(before), free(after);
    }
    for (int at = 0; at < ACTIONS; at++) assert(succeeded[at] && failed[at]);
    for (int at = 0; at < STATES; at++) fmi2FreeFMUstate(packs[0], &states[at]);
    for (int at = 0; at < INSTANCES; at++) fmi2FreeInstance(packs[at]);
}
