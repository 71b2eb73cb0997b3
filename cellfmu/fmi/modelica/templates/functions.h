/* The external functions of ${package}. The Modelica tool compiles them, because only it can link ModelicaError. */
#ifndef ${library}_FUNCTIONS_H
#define ${library}_FUNCTIONS_H

#include <stddef.h>

#include "ModelicaUtilities.h"

#ifdef __cplusplus
extern "C" {
#endif
void *${library}_open(const double *parameters, size_t count, char *why);
void ${library}_close(void *pack);
int ${library}_step(void *pack, double time, double duration, const double *inputs, size_t count, char *why);
int ${library}_read(void *pack, double *outputs, size_t count, char *why);
const char *${library}_news(void *pack);
#ifdef __cplusplus
}
#endif

static void *${library}_construct(const double *parameters, size_t count) {
    char why[1024];
    void *pack = ${library}_open(parameters, count, why);
    if (!pack) ModelicaFormatError("${package}: %s\n", why);
    return pack;
}

static void ${library}_destruct(void *pack) { ${library}_close(pack); }

static void ${library}_outputs(void *pack, double *outputs, size_t count) {
    char why[1024];
    if (!${library}_read(pack, outputs, count, why)) ModelicaFormatError("${package}: %s\n", why);
}

static void ${library}_advance(void *pack, double time, double duration, const double *inputs, size_t input_count,
        double *outputs, size_t output_count) {
    char why[1024];
    const char *news;
    if (!${library}_step(pack, time, duration, inputs, input_count, why))
        ModelicaFormatError("${package} at %g s: %s\n", time, why);
    while ((news = ${library}_news(pack)) != NULL) ModelicaFormatMessage("${package} at %g s: %s\n", time, news);
    ${library}_outputs(pack, outputs, output_count);
}

#endif
