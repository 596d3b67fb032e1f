/* The outputs, their timer, and everything that turns them off. */
#ifndef FLASHER_H
#define FLASHER_H

#include <stdbool.h>
#include <stdint.h>

enum state { IDLE, LIT, DONE, STOPPED, STARVED, GARBLED, BUTTON };

struct train {
    uint32_t rate_mhz, count, pulse_us;
    uint8_t percent, outputs;
};

void flasher_init(void);
uint32_t flasher_micros(void);
enum state flasher_state(void);

/* The train must be within the limits. False while another runs or the button is latched. */
bool flasher_start(const struct train *train);
void flasher_keep_alive(void);
/* End a running train, for this reason. */
void flasher_stop(enum state reason);
/* Lift the button's latch, unless it is still pressed. */
bool flasher_clear(void);

/* The oldest flash not yet taken, numbered from 1 in its train. */
bool flasher_take_flash(uint16_t *number, uint32_t *time_us);

#endif
