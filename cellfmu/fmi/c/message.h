/* One line of text for the host, built without a C library. */
#pragma once

typedef struct {
    char text[512];
} Message;

/* Replaces the text, cutting it to fit. `format` knows %s and %g (a double, to ten digits). The result holds
 * no percent or number sign, which hosts would expand. Returns 0, so that a check can end with it. */
int message_write(Message *message, const char *format, ...);

int same_text(const char *one, const char *other);
