/* On a bare core: count the work of CALL, one of calls.c, on the first of the rows, and then print
   its outputs for each. Every number is a word in hexadecimal. */

#include <stdint.h>
#include <string.h>

#define REPEATS 100
#define OUTPUTS 5
#define REGISTER(address) (*(volatile uint32_t *)(address))

#ifdef __AVR__
#include <avr/interrupt.h>
#include <avr/pgmspace.h>
#include <avr/sleep.h>

static void start(void) {
    UCSR0B = 1 << TXEN0;
    TCCR1B = 1 << CS12; /* a tick is 256 cycles */
}
static uint32_t work(void) {
    return TCNT1 * 256UL;
}
static void print(const char *text) {
    for (; *text; text++) {
        loop_until_bit_is_set(UCSR0A, UDRE0);
        UDR0 = *text;
    }
}
static void stop(void) {
    cli();
    sleep_mode(); /* from which nothing can wake it, so simavr ends */
}
#else
#define PROGMEM
#define memcpy_P memcpy

static uint32_t semihost(uint32_t operation, const void *argument) {
    register uint32_t r0 __asm("r0") = operation;
    register const void *r1 __asm("r1") = argument;
    __asm volatile ("bkpt 0xab" : "+r" (r0) : "r" (r1) : "memory");
    return r0;
}
static void print(const char *text) {
    semihost(4, text);
}
static void stop(void) {
    semihost(0x18, (void *)0x20026);
}

#if defined(PICO_RP2040)
uint32_t sf_table[32]; /* the ROM's float routines, through which the SDK's wrappers jump */
void *sf_clz_func;

static void start(void) {
    /* RP2040 datasheet, 2.8.3: the ROM's look-up function, and its two tables. */
    const volatile uint16_t *volatile rom = 0;
    void *(*look_up)(uintptr_t, uint32_t) = (void *)(uintptr_t)rom[0x18 / 2];
    memcpy(sf_table, look_up(rom[0x16 / 2], 'S' | 'F' << 8), sizeof sf_table);
    sf_clz_func = look_up(rom[0x14 / 2], 'L' | '3' << 8);
}
static uint32_t work(void) {
    return semihost(0x10, 0);
}
#elif defined(__ARM_FP) /* QEMU's timers, as in bench/on_target/bench.py */
static void start(void) {
    REGISTER(0xE000ED88) |= 0xF << 20; /* turn the FPU on */
    __asm volatile ("dsb; isb");
    REGISTER(0x40000008) = REGISTER(0x40000004) = 0x7FFFFFFF;
    REGISTER(0x40000000) = 1;
}
static uint32_t work(void) {
    return REGISTER(0x40000004) * -40;
}
#else
static void start(void) {
    REGISTER(0x40008508) = 3;
    REGISTER(0x40008510) = 0;
    REGISTER(0x40008000) = 1;
}
static uint32_t work(void) {
    REGISTER(0x40008040) = 1;
    return REGISTER(0x40008540) * 125 / 2;
}
#endif
#endif

void CALL(const float *in, float *out);

static const uint32_t rows[][INPUTS] PROGMEM = {
#include "rows.inc"
};

static void print_words(const void *words, int count) {
    char text[9 * OUTPUTS + 1], *end = text;
    for (int at = 0; at < count; at++) {
        uint32_t word;
        memcpy(&word, (const char *)words + 4 * at, 4);
        for (int shift = 28; shift >= 0; shift -= 4) {
            *end++ = "0123456789abcdef"[word >> shift & 15];
        }
        *end++ = at == count - 1 ? '\n' : ' ';
    }
    *end = 0;
    print(text);
}

__attribute__((noinline)) static void run(void) {
    float in[INPUTS], out[OUTPUTS] = {0};
    memcpy_P(in, rows[0], sizeof in);
    uint32_t count = work();
    for (int call = 0; call < REPEATS; call++) {
        CALL(in, out);
    }
    count = (work() - count) / REPEATS;
    print_words(&count, 1);
    for (unsigned row = 0; row < sizeof rows / sizeof rows[0]; row++) {
        memcpy_P(in, rows[row], sizeof in);
        CALL(in, out);
        print_words(out, OUTPUTS);
    }
}

int main(void) {
    start();
    run();
    stop();
}

#ifndef __AVR__
__attribute__((used, section(".vectors"))) static const void *const vectors[] = {
    (void *)0x20004000, main,
};
#endif
