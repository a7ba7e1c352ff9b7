/* littlefs pulls in 64-bit division, whose unwind tables the port's scripts have no place for. */
SECTIONS { /DISCARD/ : { *(.ARM.exidx*) } }
