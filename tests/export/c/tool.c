/* Calls the package "pack" as a Modelica tool's generated code would, on commands from standard input:
 *   c SLOT COUNT PARAMETERS...    a SLOT COUNT TIME DURATION INPUTS...    r SLOT 0    d SLOT 0 */
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>

#include "cellfmu_pack.h"

static void report(const char *format, va_list arguments) { vfprintf(stderr, format, arguments); }

void ModelicaFormatMessage(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
}

void ModelicaFormatError(const char *format, ...) {
    va_list arguments;
    va_start(arguments, format);
    report(format, arguments);
    va_end(arguments);
    exit(3);
}

int main(void) {
    void *packs[2];
    double values[100], outputs[OUTPUT_COUNT];
    char command;
    int slot, count;
    while (scanf(" %c %d %d", &command, &slot, &count) == 3) {
        for (int at = 0; at < count; at++)
            if (scanf("%lf", &values[at]) != 1) return 1;
        if (command == 'c') packs[slot] = cellfmu_pack_construct(values, count);
        if (command == 'd') cellfmu_pack_destruct(packs[slot]);
        if (command == 'r') cellfmu_pack_outputs(packs[slot], outputs, OUTPUT_COUNT);
        if (command == 'a')
            cellfmu_pack_advance(packs[slot], values[0], values[1], values + 2, count - 2, outputs, OUTPUT_COUNT);
        if (command == 'r' || command == 'a')
            for (int at = 0; at < OUTPUT_COUNT; at++) printf("%.17g%c", outputs[at], at + 1 < OUTPUT_COUNT ? ' ' : '\n');
    }
    return 0;
}
