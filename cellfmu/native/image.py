"""Linking objects into a kernel image: bytes that run at any page of any operating system.

An image imports nothing, has no writable data and needs no relocation. It begins with the 32-bit offsets of
its entry points. So one compilation serves Linux, Windows and macOS alike.
"""

from collections.abc import Mapping

from cellfmu.native.targets import Target
from cellfmu.native.tools import C_FOLDER, BuildError, c_files, run_zig, work_folder

# In the order of dispatch.c
ENTRY_POINTS = (
    "cellfmu_initialize",
    "cellfmu_step",
    "cellfmu_narrow_initialize",
    "cellfmu_narrow_step",
    "cellfmu_cell_value",
    "cellfmu_work",
)

_SCRIPT = """
SECTIONS {{
  .text {address} : {{ image_start = .; {offsets} *(.text .text.*) *(.rodata .rodata.* .data.rel.ro* .got) }}
  .data : {{ *(.data .data.* .bss .bss.* COMMON) }}
  /DISCARD/ : {{ *(.eh_frame .comment .note.*) }}
}}
ASSERT(SIZEOF(.data) == 0, "the kernel may not have writable globals")
"""


def link_image(objects: Mapping[str, bytes], architecture: str) -> bytes:
    offsets = " ".join(f"LONG({name} - image_start)" for name in ENTRY_POINTS)
    portable = "-mno-red-zone" if architecture == "x86_64" else "-ffixed-x18"
    with work_folder({**objects, **c_files(C_FOLDER, "memory.c")}) as folder:
        triple = Target("linux", architecture).zig_triple
        flags = ["-O2", "-g0", "-fPIC", "-ffreestanding", "-fno-stack-protector", portable]
        run_zig(["cc", "-target", triple, *flags, "-c", "memory.c", "-o", "memory.o"], folder)
        images = []
        for address in (0x10000, 0x7654000):
            (folder / "image.ld").write_text(_SCRIPT.format(address=address, offsets=offsets), "utf-8")
            output = ["--oformat=binary", "--no-relax", "-o", "image"]
            run_zig(["ld.lld", "-T", "image.ld", "-e", "cellfmu_step", *objects, "memory.o", *output], folder)
            images.append((folder / "image").read_bytes())
    if images[0] != images[1]:
        raise BuildError("the kernel's code depends on its address: it may not hold tables of pointers")
    return images[0]
