/* Saving and restoring. A serialized state is a SavedState and then its checksum, the same on every platform. */
#include <stdint.h>

#include "component.h"
#include "system.h"

#define MAGIC "cellfmu"

enum { FORMAT_VERSION = 1, GUID_SIZE = 38 };

typedef struct {
    char magic[8];
    uint32_t version, mode;
    char guid[GUID_SIZE + 2];
    double time;
    double state[];
} SavedState;

static size_t state_bytes(void) { return cellfmu_model.state_size * sizeof(double); }
static size_t saved_bytes(void) { return sizeof(SavedState) + state_bytes(); }
static size_t serialized_bytes(void) { return saved_bytes() + sizeof(uint64_t); }

/* Each round is one-to-one, so damage to any single word changes the sum. */
static uint64_t checksum(const void *saved) {
    uint64_t sum = 0, word;
    for (size_t at = 0; at < saved_bytes(); at += sizeof word) {
        __builtin_memcpy(&word, (const char *)saved + at, sizeof word);
        sum = (sum ^ word) * 0x9e3779b97f4a7c15u + 1;
        sum ^= sum >> 32;
    }
    return sum;
}

static int is_of_this_pack(const void *saved, Message *why) {
    SavedState header;
    memcpy(&header, saved, sizeof header);
    header.guid[GUID_SIZE] = 0;
    if (header.magic[7] || !same_text(header.magic, MAGIC))
        return message_write(why, "this is not a saved state of cellfmu");
    if (header.version != FORMAT_VERSION)
        return message_write(why, "the state has format version %g and this FMU reads version %g; save it again",
                             (double)header.version, (double)FORMAT_VERSION);
    if (same_text(header.guid, cellfmu_model.guid)) return 1;
    return message_write(why, "the state is from another pack, %s, and this is %s; use the FMU that saved it",
                         header.guid, cellfmu_model.guid);
}

static int is_whole(const fmi2Byte bytes[], size_t size, Message *why) {
    if (size >= sizeof(SavedState) && !is_of_this_pack(bytes, why)) return 0;
    if (size < serialized_bytes())
        return message_write(why, "the state is truncated: it has %g of %g bytes", (double)size,
                             (double)serialized_bytes());
    uint64_t stored;
    memcpy(&stored, bytes + saved_bytes(), sizeof stored);
    return stored == checksum(bytes) || message_write(why, "the state is damaged: its checksum is wrong");
}

static SavedState *allocate_state(Message *why) {
    SavedState *saved = calloc(1, saved_bytes());
    if (!saved) message_write(why, "out of memory: a state needs %g bytes", (double)saved_bytes());
    return saved;
}

EXPORTED fmi2Status fmi2GetFMUstate(fmi2Component handle, fmi2FMUstate *state) {
    Component *component = admit(handle, __func__, ANY_MODE);
    if (!component || !REQUIRE_POINTER(component, state)) return fmi2Error;
    if (*state && !is_of_this_pack(*state, &component->message)) return refuse(component, __func__);
    SavedState *saved = *state ? *state : allocate_state(&component->message);
    if (!saved) return refuse(component, __func__);
    memcpy(saved->magic, MAGIC, sizeof MAGIC);
    memcpy(saved->guid, cellfmu_model.guid, GUID_SIZE);
    saved->version = FORMAT_VERSION;
    saved->mode = component->mode;
    saved->time = component->time;
    pack_complete(&component->pack);
    memcpy(saved->state, component->pack.state, state_bytes());
    *state = saved;
    return fmi2OK;
}

/* The stop time belongs to the experiment, so a run can go on from the last state of a shorter one. */
EXPORTED fmi2Status fmi2SetFMUstate(fmi2Component handle, fmi2FMUstate state) {
    Component *component = admit(handle, __func__, ANY_MODE);
    if (!component || !REQUIRE_POINTER(component, state)) return fmi2Error;
    if (!is_of_this_pack(state, &component->message)) return refuse(component, __func__);
    const SavedState *saved = state;
    component->mode = (Mode)saved->mode;
    component->time = saved->time;
    component->pack.started = (saved->mode & (STEPPING | TERMINATED)) != 0;
    component->pack.outputs_are_current = 0;
    memcpy(component->pack.state, saved->state, state_bytes());
    return fmi2OK;
}

EXPORTED fmi2Status fmi2FreeFMUstate(fmi2Component handle, fmi2FMUstate *state) {
    if (!admit(handle, __func__, ANY_MODE)) return fmi2Error;
    if (state) {
        free(*state);
        *state = NULL;
    }
    return fmi2OK;
}

EXPORTED fmi2Status fmi2SerializedFMUstateSize(fmi2Component handle, fmi2FMUstate state, size_t *size) {
    Component *component = admit(handle, __func__, ANY_MODE);
    if (!component || !REQUIRE_POINTER(component, state) || !REQUIRE_POINTER(component, size)) return fmi2Error;
    *size = serialized_bytes();
    return fmi2OK;
}

EXPORTED fmi2Status fmi2SerializeFMUstate(fmi2Component handle, fmi2FMUstate state, fmi2Byte bytes[], size_t size) {
    Component *component = admit(handle, __func__, ANY_MODE);
    if (!component || !REQUIRE_POINTER(component, state) || !REQUIRE_POINTER(component, bytes)) return fmi2Error;
    if (!is_of_this_pack(state, &component->message)) return refuse(component, __func__);
    if (size < serialized_bytes()) {
        message_write(&component->message, "the buffer has %g bytes and the state needs %g", (double)size,
                      (double)serialized_bytes());
        return refuse(component, __func__);
    }
    const uint64_t sum = checksum(state);
    memcpy(bytes, state, saved_bytes());
    memcpy(bytes + saved_bytes(), &sum, sizeof sum);
    return fmi2OK;
}

EXPORTED fmi2Status fmi2DeSerializeFMUstate(fmi2Component handle, const fmi2Byte bytes[], size_t size,
                                            fmi2FMUstate *state) {
    Component *component = admit(handle, __func__, ANY_MODE);
    if (!component || !REQUIRE_POINTER(component, bytes) || !REQUIRE_POINTER(component, state)) return fmi2Error;
    SavedState *saved = is_whole(bytes, size, &component->message) ? allocate_state(&component->message) : NULL;
    if (!saved) return refuse(component, __func__);
    *state = memcpy(saved, bytes, saved_bytes());
    return fmi2OK;
}
