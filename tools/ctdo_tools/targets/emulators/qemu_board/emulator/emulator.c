// What MicroPython's qemu port lacks beside a real board: FPU start-up, boot scripts, a timer
// interrupt, Ctrl-C, and (standing in for flash) the host's files. The __wrap_ functions take the
// place of the port's own at link time, so its source needs no patch.

#include <string.h>

#include "py/gc.h"
#include "py/mperrno.h"
#include "py/runtime.h"
#include "shared/runtime/pyexec.h"
#include "uart.h"

void __real_uart_init(void);
void __real_mp_init(void);

// The port's last step before main.
void __wrap_uart_init(void) {
    #ifdef __ARM_FP
    *(volatile uint32_t *)0xE000ED88 |= 0xF << 20; // CPACR: full access to the FPU
    __asm volatile ("dsb; isb");
    #endif
    __real_uart_init();
}

// As on a real board: the boot script always runs, and main.py unless the raw REPL is active.
void __wrap_mp_init(void) {
    __real_mp_init();
    vstr_t boot;
    vstr_init(&boot, 128);
    vstr_add_str(&boot, "(lambda b: exec(b[:__import__('emulator').read('boot.py', 0, b)], {}))"
        "(bytearray(4096))");
    pyexec_vstr(&boot, false);
    if (pyexec_mode_kind == PYEXEC_MODE_FRIENDLY_REPL) {
        pyexec_file_if_exists("main.py");
    }
}

static mp_obj_t tick_handler;

// As a port calls a hard interrupt's handler: in the exception, with the heap locked.
void __wrap_SysTick_Handler(void) {
    gc_lock();
    mp_call_function_1_protected(tick_handler, mp_const_none);
    gc_unlock();
}

// emulator.every(cycles, handler) starts that interrupt, or stops it for 0. Keep the handler alive.
static mp_obj_t emulator_every(mp_obj_t cycles, mp_obj_t handler) {
    volatile uint32_t *systick = (volatile uint32_t *)0xE000E010;
    systick[0] = 0;
    tick_handler = handler;
    systick[1] = mp_obj_get_int(cycles);
    systick[2] = 0;
    systick[0] = systick[1] ? 7 : 0;
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_2(emulator_every_obj, emulator_every);

// emulator.poll() raises KeyboardInterrupt if Ctrl-C has come: the port's UART has no interrupt.
static mp_obj_t emulator_poll(void) {
    if (uart_rx_chr() == 3) {
        mp_raise_type(&mp_type_KeyboardInterrupt);
    }
    return mp_const_none;
}
static MP_DEFINE_CONST_FUN_OBJ_0(emulator_poll_obj, emulator_poll);

// FAT stamps files with this; the boards have no calendar.
uint32_t get_fattime(void) {
    return 0;
}

// Arm semihosting operations and fopen modes.
enum { OPEN = 1, CLOSE = 2, WRITE = 5, READ = 6, SEEK = 10 };
enum { MODE_READ = 1, MODE_UPDATE = 3 };

static int host_call(int operation, uintptr_t a, uintptr_t b, uintptr_t c) {
    uintptr_t block[3] = {a, b, c};
    register int r0 __asm("r0") = operation;
    register uintptr_t *r1 __asm("r1") = block;
    __asm volatile ("bkpt 0xab" : "+r" (r0) : "r" (r1) : "memory");
    return r0;
}

static mp_obj_t transfer(int operation, mp_obj_t path_in, mp_obj_t offset_in, mp_obj_t buffer_in) {
    const char *path = mp_obj_str_get_str(path_in);
    mp_int_t offset = mp_obj_get_int(offset_in);
    mp_buffer_info_t buffer;
    mp_get_buffer_raise(buffer_in, &buffer, operation == READ ? MP_BUFFER_WRITE : MP_BUFFER_READ);
    int mode = operation == READ ? MODE_READ : MODE_UPDATE;
    int file = host_call(OPEN, (uintptr_t)path, mode, strlen(path));
    if (file < 0) {
        mp_raise_OSError(MP_ENOENT);
    }
    host_call(SEEK, file, offset, 0);
    int left = host_call(operation, file, (uintptr_t)buffer.buf, buffer.len);
    host_call(CLOSE, file, 0, 0);
    return MP_OBJ_NEW_SMALL_INT(buffer.len - left);
}

// emulator.read(path, offset, buffer) fills the buffer from a host file and returns the count.
static mp_obj_t emulator_read(mp_obj_t path, mp_obj_t offset, mp_obj_t buffer) {
    return transfer(READ, path, offset, buffer);
}
static MP_DEFINE_CONST_FUN_OBJ_3(emulator_read_obj, emulator_read);

// emulator.write(path, offset, buffer) writes into a host file that already exists.
static mp_obj_t emulator_write(mp_obj_t path, mp_obj_t offset, mp_obj_t buffer) {
    return transfer(WRITE, path, offset, buffer);
}
static MP_DEFINE_CONST_FUN_OBJ_3(emulator_write_obj, emulator_write);

static const mp_rom_map_elem_t emulator_globals_table[] = {
    { MP_ROM_QSTR(MP_QSTR___name__), MP_ROM_QSTR(MP_QSTR_emulator) },
    { MP_ROM_QSTR(MP_QSTR_every), MP_ROM_PTR(&emulator_every_obj) },
    { MP_ROM_QSTR(MP_QSTR_poll), MP_ROM_PTR(&emulator_poll_obj) },
    { MP_ROM_QSTR(MP_QSTR_read), MP_ROM_PTR(&emulator_read_obj) },
    { MP_ROM_QSTR(MP_QSTR_write), MP_ROM_PTR(&emulator_write_obj) },
};
static MP_DEFINE_CONST_DICT(emulator_globals, emulator_globals_table);

const mp_obj_module_t emulator_module = {
    .base = { &mp_type_module },
    .globals = (mp_obj_dict_t *)&emulator_globals,
};
MP_REGISTER_MODULE(MP_QSTR_emulator, emulator_module);
