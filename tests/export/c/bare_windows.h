/* What a Windows program with no C runtime needs to write its result and end. */
__declspec(dllimport) void ExitProcess(unsigned status);
__declspec(dllimport) void *GetStdHandle(int which);
__declspec(dllimport) int WriteFile(void *file, const void *bytes, unsigned size, unsigned *written, void *overlapped);

int _fltused;

static void finish(const void *result, unsigned size) {
    unsigned written;
    WriteFile(GetStdHandle(-11), result, size, &written, 0);
    ExitProcess(0);
}
