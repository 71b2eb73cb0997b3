#include "message.h"

#include <stdarg.h>
#include <stdint.h>

enum { DIGITS = 10 };

typedef struct {
    char *at, *last;
} Writer;

static void put(Writer *writer, char letter) {
    if (writer->at < writer->last) *writer->at++ = letter == '%' || letter == '#' ? '?' : letter;
}

static void put_text(Writer *writer, const char *text) {
    for (text = text ? text : "NULL"; *text; text++) put(writer, *text);
}

/* Fills `digits` from a positive, finite value and returns the power of ten of the first. */
static int decimal_digits(double value, char digits[DIGITS]) {
    int exponent = 0;
    for (; value >= 10; exponent++) value /= 10;
    for (; value < 1; exponent--) value *= 10;
    int64_t whole = (int64_t)(value * 1e9 + 0.5);
    if (whole >= 10000000000) whole /= 10, exponent++;
    for (int at = DIGITS - 1; at >= 0; at--, whole /= 10) digits[at] = (char)('0' + whole % 10);
    return exponent;
}

static void put_exponent(Writer *writer, int exponent) {
    put_text(writer, exponent < 0 ? "e-" : "e+");
    if (exponent < 0) exponent = -exponent;
    if (exponent >= 100) put(writer, (char)('0' + exponent / 100));
    put(writer, (char)('0' + exponent / 10 % 10));
    put(writer, (char)('0' + exponent % 10));
}

static void put_positive(Writer *writer, double value) {
    char digits[DIGITS];
    const int exponent = decimal_digits(value, digits);
    const int plain = exponent >= -4 && exponent < DIGITS;
    const int units = plain ? exponent : 0; /* position of the digit before the point */
    int count = DIGITS;
    while (count > 1 && count > units + 1 && digits[count - 1] == '0') count--;
    for (int at = units < 0 ? units : 0; at < count; at++) {
        if (at == units + 1) put(writer, '.');
        put(writer, at < 0 ? '0' : digits[at]);
    }
    if (!plain) put_exponent(writer, exponent);
}

static void put_number(Writer *writer, double value) {
    if (value < 0) put(writer, '-');
    if (__builtin_isnan(value)) put_text(writer, "NaN");
    else if (__builtin_isinf(value)) put_text(writer, "inf");
    else if (value == 0) put(writer, '0');
    else put_positive(writer, __builtin_fabs(value));
}

int message_write(Message *message, const char *format, ...) {
    Writer writer = {message->text, message->text + sizeof message->text - 1};
    va_list arguments;
    va_start(arguments, format);
    for (; *format; format++) {
        if (*format != '%') put(&writer, *format);
        else if (*++format == 's') put_text(&writer, va_arg(arguments, const char *));
        else put_number(&writer, va_arg(arguments, double));
    }
    va_end(arguments);
    *writer.at = 0;
    return 0;
}

int same_text(const char *one, const char *other) {
    if (!one || !other) return 0;
    while (*one && *one == *other) one++, other++;
    return *one == *other;
}
