#include "flasher.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <util/atomic.h>

#define LIGHTS 0xF0 /* PD4 white, PD5 red, PD6 green, PD7 xenon */
#define DIMMER _BV(PD3)
#define BUTTON_PIN _BV(PD2) /* closed to ground at rest, so a broken wire stops the lamp too */
#define SYNC _BV(PB0)

#define LEAD_US 10000UL
#define SYNC_US 8000U /* a sample long at 125 Hz, and under half a period at 60 Hz */
#define KEEP_ALIVE_MS 250
#define TICKS_PER_US 2
#define LOG_SIZE 8

static volatile enum state state = IDLE;
static volatile uint32_t overflows;
static volatile uint8_t alive_ms;

/* Shared with the interrupts, and set only while they are off. */
static struct train train;
static uint32_t period_us, period_rest, rest_sum, flash_us, edge_us;
static uint8_t lights;
static bool is_on;

static volatile uint16_t flashes;
static volatile uint32_t flash_log[LOG_SIZE];
static uint16_t flashes_taken;

/* These three need the interrupts off. */

static void go_dark(enum state reason)
{
    PORTD &= (uint8_t)~LIGHTS;
    PORTB &= (uint8_t)~SYNC;
    TCCR2A = TCCR2B = 0;
    TIMSK1 = _BV(TOIE1);
    state = reason;
}

static uint32_t micros(void)
{
    uint16_t ticks = TCNT1;
    uint32_t laps = overflows;
    if ((TIFR1 & _BV(TOV1)) && ticks < 0x8000)
        laps++;
    return laps << 15 | ticks / TICKS_PER_US;
}

static void schedule(uint32_t time_us)
{
    edge_us = time_us;
    OCR1A = (uint16_t)(time_us * TICKS_PER_US);
}

ISR(TIMER1_OVF_vect)
{
    overflows++;
}

/* The comparison matches once in every lap of the timer; only the lap that holds the edge acts. */
ISR(TIMER1_COMPA_vect)
{
    if ((int32_t)(micros() - edge_us) < 0)
        return;
    if (is_on) {
        PORTD &= (uint8_t)~LIGHTS;
        flash_us += period_us;
        if ((rest_sum += period_rest) >= train.rate_mhz) { /* the fraction of a microsecond never adds up */
            rest_sum -= train.rate_mhz;
            flash_us++;
        }
        schedule(flashes < train.count ? flash_us : edge_us + SYNC_US); /* the last sync pulse is not cut */
    } else if (flashes >= train.count) {
        go_dark(DONE);
    } else {
        PORTD |= lights;
        PORTB |= SYNC;
        OCR1B = OCR1A + SYNC_US * TICKS_PER_US;
        flash_log[flashes % LOG_SIZE] = flash_us;
        flashes++;
        schedule(flash_us + train.pulse_us);
    }
    is_on = !is_on;
}

ISR(TIMER1_COMPB_vect)
{
    if ((uint16_t)(TCNT1 - OCR1B) < 0x8000) /* not a match left pending from before the pulse */
        PORTB &= (uint8_t)~SYNC;
}

/* Every millisecond. The button and the keep-alive depend on nothing in the main loop. */
ISR(TIMER0_COMPA_vect)
{
    if (PIND & BUTTON_PIN)
        go_dark(BUTTON);
    else if (state == LIT && --alive_ms == 0)
        go_dark(STARVED);
}

void flasher_init(void)
{
    PORTD = BUTTON_PIN; /* its pull-up; every output low */
    DDRD = LIGHTS | DIMMER;
    DDRB = SYNC;
    TCCR1B = _BV(CS11);
    TIMSK1 = _BV(TOIE1);
    TCCR0A = _BV(WGM01);
    TCCR0B = _BV(CS01) | _BV(CS00);
    OCR0A = F_CPU / 64 / 1000 - 1;
    TIMSK0 = _BV(OCIE0A);
}

uint32_t flasher_micros(void)
{
    uint32_t now = 0;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE) { now = micros(); }
    return now;
}

enum state flasher_state(void)
{
    return state;
}

bool flasher_start(const struct train *ordered)
{
    uint32_t whole = 1000000000UL / ordered->rate_mhz, rest = 1000000000UL % ordered->rate_mhz;
    uint8_t level = (ordered->percent * 256U + 50) / 100 - 1;
    bool started = false;
    if (state == LIT) /* before the interrupts go off, which would disturb its edges */
        return false;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        if ((started = state != BUTTON)) {
            train = *ordered;
            period_us = whole;
            period_rest = rest;
            rest_sum = flashes = flashes_taken = 0;
            lights = train.outputs << 4;
            is_on = false;
            alive_ms = KEEP_ALIVE_MS;
            TCCR2A = _BV(COM2B1) | _BV(WGM21) | _BV(WGM20); /* 62.5 kHz */
            TCCR2B = _BV(CS20);
            OCR2B = level;
            schedule(flash_us = micros() + LEAD_US);
            TIMSK1 = _BV(TOIE1) | _BV(OCIE1A) | _BV(OCIE1B);
            state = LIT;
        }
    }
    return started;
}

void flasher_keep_alive(void)
{
    alive_ms = KEEP_ALIVE_MS;
}

void flasher_stop(enum state reason)
{
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        if (state == LIT)
            go_dark(reason);
    }
}

bool flasher_clear(void)
{
    bool cleared = false;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        if ((cleared = state == BUTTON && !(PIND & BUTTON_PIN)))
            state = IDLE;
    }
    return cleared;
}

bool flasher_take_flash(uint16_t *number, uint32_t *time_us)
{
    bool found = false;
    ATOMIC_BLOCK(ATOMIC_RESTORESTATE)
    {
        if ((found = flashes_taken != flashes)) {
            *time_us = flash_log[flashes_taken % LOG_SIZE];
            *number = ++flashes_taken;
        }
    }
    return found;
}
