/* Getting and setting variables. A set with one bad value sets nothing. */
#include "component.h"

static Component *admit_list(fmi2Component handle, const char *function, unsigned modes, Kind kind,
                             const fmi2ValueReference references[], size_t count, const void *values) {
    Component *component = admit(handle, function, count ? modes : ANY_MODE);
    if (!component) return NULL;
    if (count && (!references || !values)) {
        refuse_because(component, function, "the array of references or of values is NULL");
        return NULL;
    }
    for (size_t at = 0; at < count; at++) {
        if (!pack_has(references[at], kind, &component->message)) {
            refuse(component, function);
            return NULL;
        }
    }
    return component;
}

static int has_start_value(fmi2ValueReference reference) {
    return reference < cellfmu_model.variable_count && cellfmu_model.variables[reference].causality != OUTPUT;
}

static fmi2Status get(fmi2Component handle, const char *function, Kind kind, const fmi2ValueReference references[],
                      size_t count, void *values) {
    Component *component = admit_list(handle, function, ANY_MODE, kind, references, count, values);
    if (!component) return fmi2Error;
    for (size_t at = 0; at < count; at++) {
        double value;
        if (!has_start_value(references[at]) && !admit(handle, function, ANY_MODE & ~INSTANTIATED)) return fmi2Error;
        if (!pack_get(&component->pack, references[at], &value, &component->message))
            return refuse(component, function);
        if (kind == REAL) ((fmi2Real *)values)[at] = value;
        else ((fmi2Integer *)values)[at] = (fmi2Integer)value;
    }
    return fmi2OK;
}

static double value_at(Kind kind, const void *values, size_t at) {
    if (kind == REAL) return ((const fmi2Real *)values)[at];
    const fmi2Integer whole = ((const fmi2Integer *)values)[at];
    return kind == BOOLEAN ? whole != 0 : whole;
}

static fmi2Status set(fmi2Component handle, const char *function, Kind kind, const fmi2ValueReference references[],
                      size_t count, const void *values) {
    Component *component = admit_list(handle, function, ANY_MODE & ~TERMINATED, kind, references, count, values);
    if (!component) return fmi2Error;
    for (size_t at = 0; at < count; at++)
        if (!pack_accepts(&component->pack, references[at], value_at(kind, values, at), &component->message))
            return refuse(component, function);
    for (size_t at = 0; at < count; at++)
        pack_set(&component->pack, references[at], value_at(kind, values, at), &component->message);
    return fmi2OK;
}

EXPORTED fmi2Status fmi2GetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Real v[]) {
    return get(c, __func__, REAL, vr, n, v);
}

EXPORTED fmi2Status fmi2GetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Integer v[]) {
    return get(c, __func__, INTEGER, vr, n, v);
}

EXPORTED fmi2Status fmi2GetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2Boolean v[]) {
    return get(c, __func__, BOOLEAN, vr, n, v);
}

EXPORTED fmi2Status fmi2GetString(fmi2Component c, const fmi2ValueReference vr[], size_t n, fmi2String v[]) {
    return get(c, __func__, STRING, vr, n, v);
}

EXPORTED fmi2Status fmi2SetReal(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Real v[]) {
    return set(c, __func__, REAL, vr, n, v);
}

EXPORTED fmi2Status fmi2SetInteger(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Integer v[]) {
    return set(c, __func__, INTEGER, vr, n, v);
}

EXPORTED fmi2Status fmi2SetBoolean(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2Boolean v[]) {
    return set(c, __func__, BOOLEAN, vr, n, v);
}

EXPORTED fmi2Status fmi2SetString(fmi2Component c, const fmi2ValueReference vr[], size_t n, const fmi2String v[]) {
    return set(c, __func__, STRING, vr, n, v);
}
