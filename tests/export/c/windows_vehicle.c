/* The SSP's vehicle on Windows: 20 s with 200 W from the pack. */
#include "bare_windows.h"

__declspec(dllimport) void *LoadLibraryA(const char *name);
__declspec(dllimport) void *GetProcAddress(void *library, const char *name);

#define CALL(result, name, ...) ((result(*)(__VA_ARGS__))GetProcAddress(library, name))

void start(void) {
    static const unsigned input = POWER, output = DISTANCE;
    double value = 200;
    void *library = LoadLibraryA("Vehicle.dll");
    void *car = CALL(void *, "fmi2Instantiate", char *, int, char *, char *, void *, int, int)("car", 1, GUID, "", 0, 0, 0);
    CALL(int, "fmi2SetupExperiment", void *, int, double, double, int, double)(car, 0, 0, 0, 0, 0);
    CALL(int, "fmi2EnterInitializationMode", void *)(car);
    CALL(int, "fmi2ExitInitializationMode", void *)(car);
    CALL(int, "fmi2SetReal", void *, const unsigned *, long long, double *)(car, &input, 1, &value);
    CALL(int, "fmi2DoStep", void *, double, double, int)(car, 0, 20, 1);
    CALL(int, "fmi2GetReal", void *, const unsigned *, long long, double *)(car, &output, 1, &value);
    CALL(void, "fmi2FreeInstance", void *)(car);
    finish(&value, sizeof value);
}
