/* Stands in for the C library's headers in rumoca's source, so that the vehicle needs only its operating system. */
#pragma once

#include "message.h"
#include "system.h"

#define NAN __builtin_nan("")
#define INFINITY __builtin_inf()
#define fabs __builtin_fabs
#define sqrt __builtin_elementwise_sqrt
#define strcmp(one, other) (!same_text(one, other))
#define nextafter(from, toward) (from) /* only for events, and the car has none */

static inline double fmin(double one, double other) { return one < other ? one : other; }
static inline double fmax(double one, double other) { return one > other ? one : other; }
