/* The two functions of a Modelica tool that an exported package calls. */
void ModelicaFormatError(const char *format, ...);
void ModelicaFormatMessage(const char *format, ...);
