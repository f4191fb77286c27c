/* All that the driver needs of a board. On an Arduino, these would call digitalWrite,
   digitalRead and delayMicroseconds. */
#pragma once

enum pin { PIN_CLK, PIN_SDI, PIN_LE, PIN_OE_N };

void pin_write(enum pin pin, int level);
int sdo_read(void);
void delay_us(unsigned us);
