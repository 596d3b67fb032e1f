/* Photic's lamp for the ATmega328P at 16 MHz: the commands, and the limits that they are held to. */
#include <avr/interrupt.h>
#include <avr/sleep.h>
#include <avr/wdt.h>
#include <string.h>

#include "flasher.h"
#include "wire.h"

#define VERSION 1
#define MIN_MHZ 500UL
#define MAX_MHZ 60000UL
#define MIN_PULSE_US 100UL
#define MAX_PULSE_US 100000UL
#define MAX_DUTY_PERCENT 50UL
#define MAX_TRAIN_MS 122000UL
#define XENON 8 /* never together with the LEDs, whose bits are below it */
#define ALL_OUTPUTS 15

static const char *const STATE_NAMES[] = {"idle", "lit", "done", "stopped", "starved", "garbled", "button"};

static uint32_t next_ticket; /* 0 from a reset until the first HELLO */
static uint32_t train_ticket;
static uint16_t flashes;
static enum state reported = IDLE;

static void report_flashes(void)
{
    uint32_t time_us;
    while (flasher_take_flash(&flashes, &time_us)) {
        wire_begin("FLASH");
        wire_number(train_ticket);
        wire_number(flashes);
        wire_number(time_us);
        wire_end();
    }
}

static void report_state(uint32_t sequence, const char *result)
{
    uint32_t time_us = flasher_micros();
    reported = flasher_state(); /* read first: if the train is over, all its flashes are in the log */
    report_flashes();
    wire_begin("STATE");
    wire_number(sequence);
    wire_number(next_ticket);
    wire_number(train_ticket);
    wire_number(flashes);
    wire_number(time_us);
    wire_word(STATE_NAMES[reported]);
    wire_word(result);
    wire_end();
}

static void identify(uint32_t sequence)
{
    static const uint32_t fields[] = {VERSION,      MIN_MHZ,          MAX_MHZ,      MIN_PULSE_US,
                                      MAX_PULSE_US, MAX_DUTY_PERCENT, MAX_TRAIN_MS, ALL_OUTPUTS};
    wire_begin("LAMP");
    wire_number(sequence);
    for (uint8_t at = 0; at < sizeof fields / sizeof *fields; at++)
        wire_number(fields[at]);
    wire_word("Photic-lamp-ATmega328P");
    wire_end();
}

static const char *start(const uint32_t *order)
{
    uint32_t ticket = order[0], rate_mhz = order[1], count = order[2], pulse_us = order[3];
    uint32_t percent = order[4], outputs = order[5];
    if (ticket == 0 || ticket != next_ticket)
        return "ticket";
    next_ticket++; /* a refused order must not succeed when it is repeated later */
    if (flasher_state() == LIT || flasher_state() == BUTTON)
        return "busy";
    if (rate_mhz < MIN_MHZ || rate_mhz > MAX_MHZ)
        return "limits";
    uint32_t period_us = 1000000000UL / rate_mhz;
    if (pulse_us < MIN_PULSE_US || pulse_us > MAX_PULSE_US || pulse_us > period_us * MAX_DUTY_PERCENT / 100 ||
        count < 1 || count > MAX_TRAIN_MS * 1000 / period_us || percent < 1 || percent > 100 || outputs < 1 ||
        outputs > XENON)
        return "limits";
    report_flashes(); /* the last train's, under its own ticket */
    if (!flasher_start(&(struct train){rate_mhz, count, pulse_us, percent, outputs}))
        return "busy";
    train_ticket = ticket;
    flashes = 0;
    return "ok";
}

static bool is(const struct command *command, const char *word, uint8_t arguments)
{
    return command->count == 1 + arguments && strcmp(command->word, word) == 0;
}

static void obey(const struct command *command)
{
    const char *result = "ok";
    if (is(command, "STOP", 0)) {
        flasher_stop(STOPPED);
        next_ticket += next_ticket > 0; /* so a TRAIN that was sent before this STOP is void */
    } else if (is(command, "ALIVE", 0)) {
        flasher_keep_alive();
    } else if (is(command, "TRAIN", 6)) {
        result = start(command->numbers + 1);
    } else if (is(command, "CLEAR", 0)) {
        next_ticket += flasher_clear() && next_ticket > 0;
    } else if (is(command, "HELLO", 0)) {
        flasher_stop(STOPPED);
        if (next_ticket == 0)
            next_ticket = flasher_micros() % (1UL << 30) + 1;
        identify(command->numbers[0]);
    } else {
        flasher_stop(GARBLED);
        result = "unknown";
    }
    report_state(command->numbers[0], result);
}

int main(void)
{
    flasher_init();
    MCUSR = 0;
    wdt_enable(WDTO_60MS);
    wire_init();
    set_sleep_mode(SLEEP_MODE_IDLE);
    sei();
    for (;;) {
        struct command command;
        wdt_reset();
        switch (wire_read(&command)) {
        case COMMAND:
            obey(&command);
            break;
        case DAMAGE:
            flasher_stop(GARBLED); /* it may have been a STOP */
            break;
        case NOTHING:
            break;
        }
        report_flashes();
        if (flasher_state() != reported)
            report_state(0, "ok");
        if (!wire_has_input())
            sleep_mode(); /* until the next byte or millisecond */
    }
}
