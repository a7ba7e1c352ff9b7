// The equations as float C on a bare emulated core. equations.h is made from the firmware's source.

#include <math.h>
#include <stdint.h>

#define CALLS 1000
#define REGISTER(address) (*(volatile uint32_t *)(address))

static volatile float in[4] = {38.0f, 10.0f, 100.0f, 250.0f};
static volatile union {
    float value;
    uint32_t bits;
} out[4];

static float store(float s, float sigma_t, float percent, float per_kg) {
    out[0].value = s;
    out[1].value = sigma_t;
    out[2].value = percent;
    out[3].value = per_kg;
    return s;
}

#include "equations.h"

__attribute__((noinline)) static void compute(float c, float t, float p, float o2) {
    results(salinity(ratio(c, t, p), t), t, o2, 0);
}

static void semihost(int operation, const void *argument) {
    register int r0 __asm("r0") = operation;
    register const void *r1 __asm("r1") = argument;
    __asm volatile ("bkpt 0xab" : "+r" (r0) : "r" (r1) : "memory");
}

static void print(uint32_t word) {
    static char text[] = "00000000\n";
    for (int at = 7; at >= 0; at--, word >>= 4) {
        text[at] = "0123456789abcdef"[word & 15];
    }
    semihost(4, text);
}

// The same timers as in on_board/bench.py.
#ifdef __ARM_FP
static void start(void) {
    REGISTER(0xE000ED88) |= 0xF << 20; // turn the FPU on
    __asm volatile ("dsb; isb");
    REGISTER(0x40000008) = REGISTER(0x40000004) = 0x7FFFFFFF;
    REGISTER(0x40000000) = 1;
}
static uint32_t instructions(void) {
    return REGISTER(0x40000004) * -40;
}
#else
static void start(void) {
    REGISTER(0x40008508) = 3;
    REGISTER(0x40008510) = 0;
    REGISTER(0x40008000) = 1;
}
static uint32_t instructions(void) {
    REGISTER(0x40008040) = 1;
    return REGISTER(0x40008540) * 125 / 2;
}
#endif

__attribute__((noinline)) static void measure(void) {
    uint32_t before = instructions();
    for (int call = 0; call < CALLS; call++) {
        compute(in[0], in[1], in[2], in[3]);
    }
    print((instructions() - before) / CALLS);
    for (int at = 0; at < 4; at++) {
        print(out[at].bits);
    }
}

void reset(void) {
    start();
    measure();
    semihost(0x18, (void *)0x20026); // exit
}

__attribute__((used, section(".vectors"))) static const void *const vectors[] = {
    (void *)0x20004000, reset,
};
