/* Defines a symbol as the bytes of a file. Code starts on a page because arm64 addresses data by page. */
#pragma once

#if defined(__APPLE__)
#define EMBED_LABEL(name) ".private_extern _" #name "\n_" #name ":\n"
#define EMBED_READ_ONLY ".const\n"
#elif defined(_WIN32)
#define EMBED_LABEL(name) ".globl " #name "\n" #name ":\n"
#define EMBED_READ_ONLY ".section .rdata,\"dr\"\n"
#else
#define EMBED_LABEL(name) ".globl " #name "\n.hidden " #name "\n" #name ":\n"
#define EMBED_READ_ONLY ".section .rodata\n"
#endif

#define EMBED(section, name, file)                                                 \
    __asm__(section EMBED_LABEL(name) ".incbin \"" file "\"\n.p2align 4\n.text\n"); \
    extern const unsigned char name[]

#define EMBED_CODE(name, file) EMBED(".text\n.p2align 12\n", name, file)
#define EMBED_DATA(name, file) EMBED(EMBED_READ_ONLY ".p2align 6\n", name, file)
