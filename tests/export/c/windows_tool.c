/* One step of the package "pack" on Windows, with no C runtime. It writes the outputs as raw doubles. */
#include "cellfmu_pack.h"

__declspec(dllimport) void ExitProcess(unsigned status);
__declspec(dllimport) void *GetStdHandle(int which);
__declspec(dllimport) int WriteFile(void *file, const void *bytes, unsigned size, unsigned *written, void *overlapped);

int _fltused;

void ModelicaFormatError(const char *format, ...) { ExitProcess(3); }
void ModelicaFormatMessage(const char *format, ...) {}

void start(void) {
    static const double parameters[] = {PARAMETERS}, inputs[] = {INPUTS};
    static double outputs[OUTPUT_COUNT];
    unsigned written;
    void *pack = cellfmu_pack_construct(parameters, sizeof parameters / sizeof *parameters);
    cellfmu_pack_advance(pack, 10, 10, inputs, sizeof inputs / sizeof *inputs, outputs, OUTPUT_COUNT);
    cellfmu_pack_destruct(pack);
    WriteFile(GetStdHandle(-11), outputs, sizeof outputs, &written, NULL);
    ExitProcess(0);
}
