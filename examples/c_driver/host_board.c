/* The board of a test: each call goes to a function that Python gave. */
#include "board.h"

static void (*on_write)(int pin, int level);
static int (*on_read)(void);
static void (*on_delay)(unsigned us);

void board_connect(void (*write)(int, int), int (*read)(void), void (*delay)(unsigned)) {
    on_write = write;
    on_read = read;
    on_delay = delay;
}

void pin_write(enum pin pin, int level) { on_write(pin, level); }
int sdo_read(void) { return on_read(); }
void delay_us(unsigned us) { on_delay(us); }
