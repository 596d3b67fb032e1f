#include "wire.h"

#include <avr/interrupt.h>
#include <avr/io.h>
#include <stdlib.h>
#include <string.h>
#include <util/crc16.h>

#define BAUD 115200
#define BAUD_TOL 3 /* 16 MHz comes within 2.1 %, as does the board's own USB chip */
#include <util/setbaud.h>

#define MAX_FRAME 81
#define CRC_START 0xFFFF

/* 256 bytes each, so that the indices wrap by themselves. */
static volatile uint8_t inbox[256], outbox[256];
static volatile uint8_t in_head, in_tail, out_head, out_tail;
static volatile bool overrun;

static char frame[MAX_FRAME + 1];
static int8_t length = -1; /* -1 between frames */
static uint16_t out_crc;

ISR(USART_RX_vect)
{
    uint8_t byte = UDR0, next = in_head + 1;
    if (next == in_tail) {
        overrun = true;
    } else {
        inbox[in_head] = byte;
        in_head = next;
    }
}

ISR(USART_UDRE_vect)
{
    if (out_head == out_tail)
        UCSR0B &= (uint8_t)~_BV(UDRIE0);
    else
        UDR0 = outbox[out_tail++];
}

void wire_init(void)
{
    UCSR0A = USE_2X ? _BV(U2X0) : 0;
    UBRR0H = UBRRH_VALUE;
    UBRR0L = UBRRL_VALUE;
    UCSR0B = _BV(RXEN0) | _BV(TXEN0) | _BV(RXCIE0);
}

static char hex_digit(uint16_t crc, uint8_t place)
{
    return "0123456789ABCDEF"[crc >> (12 - 4 * place) & 15];
}

static bool is_intact(uint8_t body)
{
    uint16_t crc = CRC_START;
    for (uint8_t at = 0; at < body; at++) {
        if (frame[at] < ' ' || frame[at] > '~')
            return false;
        crc = _crc_xmodem_update(crc, frame[at]);
    }
    for (uint8_t place = 0; place < 4; place++)
        if (frame[body + 1 + place] != hex_digit(crc, place))
            return false;
    return frame[body] == '*';
}

static bool parse(uint8_t size, struct command *command)
{
    if (size < 5 || !is_intact(size - 5))
        return false;
    frame[size - 5] = '\0';
    char *at = strchr(frame, ' ');
    if (!at)
        return false;
    *at = '\0';
    command->word = frame;
    command->count = 0;
    do {
        const char *first = ++at;
        uint32_t number = 0;
        for (; *at >= '0' && *at <= '9'; at++) {
            uint8_t digit = *at - '0';
            if (number > UINT32_MAX / 10 || (number == UINT32_MAX / 10 && digit > UINT32_MAX % 10))
                return false;
            number = 10 * number + digit;
        }
        if (at == first)
            return false;
        if (command->count < MAX_NUMBERS)
            command->numbers[command->count] = number;
        command->count++;
    } while (*at == ' ');
    return *at == '\0';
}

bool wire_has_input(void)
{
    return in_head != in_tail;
}

enum reading wire_read(struct command *command)
{
    if (overrun) {
        overrun = false;
        return DAMAGE;
    }
    while (wire_has_input()) {
        char byte = inbox[in_tail];
        int8_t before = length;
        in_tail++;
        if (byte == '$') {
            length = 0;
            if (before >= 0)
                return DAMAGE;
        } else if (before < 0 || before >= MAX_FRAME) {
            length = -1;
            return DAMAGE;
        } else if (byte == '\n') {
            length = -1;
            return parse(before, command) ? COMMAND : DAMAGE;
        } else {
            frame[length++] = byte;
        }
    }
    return NOTHING;
}

/* A full outbox drops the byte: waiting here would delay the next STOP. */
static void put(char byte)
{
    uint8_t next = out_head + 1;
    if (next != out_tail) {
        outbox[out_head] = byte;
        out_head = next;
    }
    if (!(UCSR0B & _BV(UDRIE0)))
        UCSR0B |= _BV(UDRIE0);
}

static void put_text(const char *text)
{
    for (; *text; text++) {
        out_crc = _crc_xmodem_update(out_crc, *text);
        put(*text);
    }
}

void wire_begin(const char *word)
{
    put('$');
    out_crc = CRC_START;
    put_text(word);
}

void wire_word(const char *word)
{
    put_text(" ");
    put_text(word);
}

void wire_number(uint32_t number)
{
    char digits[11];
    wire_word(ultoa(number, digits, 10));
}

void wire_end(void)
{
    put('*');
    for (uint8_t place = 0; place < 4; place++)
        put(hex_digit(out_crc, place));
    put('\n');
}
