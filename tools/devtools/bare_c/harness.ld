/* The emulators load each section where it runs, so nothing is copied at start-up.
   The command line says where .text begins. */
ENTRY(main)
SECTIONS {
    .text : { KEEP(*(.vectors)) *(.text* .rodata*) }
    .ARM.exidx : { *(.ARM.exidx*) }
    .data 0x20000000 : { *(.data* .bss* COMMON) }
    /DISCARD/ : { *(.preinit_array*) }
}
