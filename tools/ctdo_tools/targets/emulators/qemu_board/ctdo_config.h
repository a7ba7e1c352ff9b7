// The qemu port's configuration, with the raw console that real boards have, and a pyboard's FAT.
#include "mpconfigport.h"

#undef MICROPY_PY_SYS_STDIO_BUFFER
#define MICROPY_PY_SYS_STDIO_BUFFER (1)
#define MICROPY_FATFS_ENABLE_LFN (2)
#define MICROPY_FATFS_LFN_CODE_PAGE 437
#define MICROPY_FATFS_RPATH (2)

// The M4F stands in for a pyboard, so the firmware is to take the paths that it takes there.
#ifdef QEMU_SOC_MPS2
#undef MICROPY_PY_SYS_PLATFORM
#define MICROPY_PY_SYS_PLATFORM "pyboard"
#endif
