/* A driver for one STP16DP05. It knows nothing of ledsink. Bit n of a word is OUTn. */
#include <stdint.h>

#include "board.h"

static void pulse(enum pin pin) {
    pin_write(pin, 1);
    pin_write(pin, 0);
}

/* Five clocks that enter detection mode, or leave it. */
static void send_key(int enter) {
    for (int edge = 1; edge <= 5; edge++) {
        pin_write(PIN_OE_N, edge != 2);
        pin_write(PIN_LE, enter && edge == 4);
        pulse(PIN_CLK);
    }
}

void leds_latch(uint16_t word) {
    for (int bit = 15; bit >= 0; bit--) {
        pin_write(PIN_SDI, word >> bit & 1);
        pulse(PIN_CLK);
    }
    pulse(PIN_LE);
}

/* One PWM period of 100 us. */
void leds_light(unsigned percent) {
    if (percent > 0) {
        pin_write(PIN_OE_N, 0);
        delay_us(percent);
        pin_write(PIN_OE_N, 1);
    }
    delay_us(100 - percent);
}

/* Gives a 1 for each open or shorted LED. Latch a frame afterwards. */
uint16_t leds_faults(void) {
    leds_latch(0); /* the key lights the LEDs for one clock */
    send_key(1);
    leds_latch(0xFFFF); /* only a lit channel can be tested */
    pin_write(PIN_OE_N, 0);
#ifndef PLANT_BUG
    delay_us(1); /* a slow processor gets by without this, and a fast one does not */
#endif
    for (int edge = 0; edge < 3; edge++) pulse(PIN_CLK);
    pin_write(PIN_OE_N, 1);

    uint16_t faults = 0;
    for (int bit = 15; bit >= 0; bit--) {
        pulse(PIN_CLK); /* before the read, because the first edge does not shift */
        faults |= !sdo_read() << bit;
    }
    send_key(0);
    return faults;
}
