# The emulated boards: a BOARD_DIR for MicroPython's qemu port. CTDO_CORE picks one.
QEMU_ARCH = arm
MICROPY_VFS_FAT = 1
CFLAGS += -I$(BOARD_DIR) -DMP_CONFIGFILE='"ctdo_config.h"'
SRC_BOARD_O = shared/runtime/gchelper_native.o shared/timeutils/timeutils.o

ifeq ($(CTDO_CORE),m0)
QEMU_MACHINE = microbit
CFLAGS += -mthumb -mcpu=cortex-m0 -mfloat-abi=soft -DQEMU_SOC_NRF51
CFLAGS += -DMICROPY_HW_MCU_NAME='"Cortex-M0"'
LDSCRIPT = mcu/arm/nrf51.ld
SRC_BOARD_O += shared/runtime/gchelper_thumb1.o
else
QEMU_MACHINE = mps2-an386
CFLAGS += -mthumb -mcpu=cortex-m4 -mfloat-abi=hard -mfpu=fpv4-sp-d16 -DQEMU_SOC_MPS2
CFLAGS += -DMICROPY_HW_MCU_NAME='"Cortex-M4F"'
LDSCRIPT = mcu/arm/mps2.ld
SRC_BOARD_O += shared/runtime/gchelper_thumb2.o
endif

LDFLAGS += -Wl,--wrap=uart_init,--wrap=mp_init,--wrap=SysTick_Handler
