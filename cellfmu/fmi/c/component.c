#include "component.h"

static const char *when(Mode mode) {
    switch (mode) {
    case INSTANTIATED: return "before fmi2EnterInitializationMode";
    case INITIALIZING: return "in initialization mode";
    case STEPPING: return "between fmi2ExitInitializationMode and fmi2Terminate";
    default: return "after fmi2Terminate";
    }
}

Component *admit(fmi2Component handle, const char *function, unsigned modes) {
    Component *component = handle;
    if (!component || (component->mode & modes)) return component;
    const Mode first_allowed = (Mode)(modes & -modes);
    message_write(&component->message, "not allowed %s; call it %s", when(component->mode), when(first_allowed));
    refuse(component, function);
    return NULL;
}

fmi2Status refuse(Component *component, const char *function) {
    const Message reason = component->message;
    return refuse_because(component, function, reason.text);
}

fmi2Status refuse_because(Component *component, const char *function, const char *reason) {
    message_write(&component->message, "%s: %s", function, reason);
    log_message(component, LOG_ERRORS);
    return fmi2Error;
}
