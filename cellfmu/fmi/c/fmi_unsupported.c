/* What the model description does not offer. Importers crash on a missing export, so each one is here. */
#include "component.h"

#pragma GCC diagnostic ignored "-Wunused-parameter"

typedef const fmi2ValueReference References[];

static fmi2Status unsupported(fmi2Component handle, const char *function) {
    if (!handle) return fmi2Error;
    return refuse_because(handle, function, "not supported; see the capabilities in modelDescription.xml");
}

#define UNSUPPORTED(name, ...) \
    EXPORTED name##TYPE name;  \
    fmi2Status name(__VA_ARGS__) { return unsupported(c, __func__); }

UNSUPPORTED(fmi2CancelStep, fmi2Component c)
UNSUPPORTED(fmi2GetDirectionalDerivative, fmi2Component c, References unknowns, size_t unknown_count,
            References knowns, size_t known_count, const fmi2Real seed[], fmi2Real result[])

/* Model exchange */
UNSUPPORTED(fmi2EnterEventMode, fmi2Component c)
UNSUPPORTED(fmi2NewDiscreteStates, fmi2Component c, fmi2EventInfo *info)
UNSUPPORTED(fmi2EnterContinuousTimeMode, fmi2Component c)
UNSUPPORTED(fmi2CompletedIntegratorStep, fmi2Component c, fmi2Boolean last, fmi2Boolean *event, fmi2Boolean *stop)
UNSUPPORTED(fmi2SetTime, fmi2Component c, fmi2Real time)
UNSUPPORTED(fmi2SetContinuousStates, fmi2Component c, const fmi2Real values[], size_t count)
UNSUPPORTED(fmi2GetDerivatives, fmi2Component c, fmi2Real values[], size_t count)
UNSUPPORTED(fmi2GetEventIndicators, fmi2Component c, fmi2Real values[], size_t count)
UNSUPPORTED(fmi2GetContinuousStates, fmi2Component c, fmi2Real values[], size_t count)
UNSUPPORTED(fmi2GetNominalsOfContinuousStates, fmi2Component c, fmi2Real values[], size_t count)

/* A host may call these two with empty lists whatever the capabilities are. */
EXPORTED fmi2Status fmi2SetRealInputDerivatives(fmi2Component c, References references, size_t count,
                                                const fmi2Integer orders[], const fmi2Real values[]) {
    return c && !count ? fmi2OK : unsupported(c, __func__);
}

EXPORTED fmi2Status fmi2GetRealOutputDerivatives(fmi2Component c, References references, size_t count,
                                                 const fmi2Integer orders[], fmi2Real values[]) {
    return c && !count ? fmi2OK : unsupported(c, __func__);
}
