/* One step of the package "pack" on Windows. */
#include "bare_windows.h"
#include "cellfmu_pack.h"

void ModelicaFormatError(const char *format, ...) { ExitProcess(3); }
void ModelicaFormatMessage(const char *format, ...) {}

void start(void) {
    static const double parameters[] = {PARAMETERS}, inputs[] = {INPUTS};
    static double outputs[OUTPUT_COUNT];
    void *pack = cellfmu_pack_construct(parameters, sizeof parameters / sizeof *parameters);
    cellfmu_pack_advance(pack, 10, 10, inputs, sizeof inputs / sizeof *inputs, outputs, OUTPUT_COUNT);
    cellfmu_pack_destruct(pack);
    finish(outputs, sizeof outputs);
}
