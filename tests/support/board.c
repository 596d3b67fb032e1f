/* Runs the firmware in simavr, one order per line of standard input:
 *   run CYCLE HEX   feed these bytes to the UART and run up to that cycle
 *   button 0|1, reset, hang   (1 opens the button's circuit, as a press or a broken wire does)
 * and answers with "edge CYCLE LEVELS DUTY" per change of the outputs, then "done HEX" with what the UART sent.
 * LEVELS has white, red, green, xenon and sync in bits 0 to 4.
 */
#include <simavr/avr_extint.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <string.h>

enum { DDRB = 0x24, PORTB = 0x25, DDRD = 0x2A, PORTD = 0x2B, TCCR2A = 0xB0, OCR2B = 0xB4, SIZE = 1 << 16 };

static avr_t *avr;
static uint8_t input[SIZE], output[SIZE];
static uint16_t head, tail;
static int n_output, uart_full, pressed, level;

static void on_byte(avr_irq_t *irq, uint32_t value, void *unused) { output[n_output++ % SIZE] = value; }
static void on_flow(avr_irq_t *irq, uint32_t value, void *full) { uart_full = full != NULL; }
static void no_sleep(avr_t *avr, avr_cycle_count_t cycles) {}
static void no_log(avr_t *avr, const int level, const char *format, va_list arguments) {}
static avr_cycle_count_t wake(avr_t *avr, avr_cycle_count_t when, void *unused) { return 0; }
static avr_irq_t *uart(int which) { return avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), which); }

/* Only the pull-up raises an open circuit. Without it the pin floats, and at worst stays low. */
static int button_level(void) { return pressed && avr->data[PORTD] & 4; }

static void set_button(void)
{
    level = button_level();
    avr_ioport_external_t pull = {.name = 'D', .mask = 4, .value = level ? 4 : 0};
    for (int pin = 0; pin < 2; pin++) /* or a low INT0 or INT1 is looked at in every cycle */
        avr_extint_set_strict_lvl_trig(avr, pin, 0);
    avr_ioctl(avr, AVR_IOCTL_IOPORT_SET_EXTERNAL('D'), &pull);
    avr_raise_irq(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ('D'), 2), level);
}

static void run(avr_cycle_count_t until)
{
    static int levels;
    uint32_t flags = 0; /* by default simavr sleeps on an idle UART and echoes it */
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    if (until > avr->cycle)
        avr_cycle_timer_register(avr, until - avr->cycle, wake, NULL);
    while (avr->cycle < until) {
        while (head != tail && !uart_full)
            avr_raise_irq(uart(UART_IRQ_INPUT), input[tail++]);
        if (avr_run(avr) == cpu_Crashed)
            puts("crashed"), avr_reset(avr);
        if (button_level() != level)
            set_button();
        uint8_t *io = avr->data;
        int now = (io[PORTD] & io[DDRD]) >> 4 | (io[PORTB] & io[DDRB] & 1) << 4;
        if (now != levels)
            printf("edge %llu %d %d\n", (unsigned long long)avr->cycle, levels = now, io[TCCR2A] ? io[OCR2B] + 1 : 0);
    }
}

int main(int argc, char **argv)
{
    static char line[3 * SIZE];
    elf_firmware_t firmware = {0};
    avr_global_logger_set(no_log);
    if (argc != 2 || elf_read_firmware(argv[1], &firmware))
        return 2;
    avr_init(avr = avr_make_mcu_by_name("atmega328p"));
    firmware.frequency = 16000000;
    avr_load_firmware(avr, &firmware);
    avr->sleep = no_sleep;
    avr_irq_register_notify(uart(UART_IRQ_OUTPUT), on_byte, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XON), on_flow, NULL);
    avr_irq_register_notify(uart(UART_IRQ_OUT_XOFF), on_flow, avr);
    set_button();
    while (fgets(line, sizeof line, stdin)) {
        unsigned long long until;
        int used;
        if (sscanf(line, "run %llu %n", &until, &used) == 1) {
            for (char *at = line + used; sscanf(at, "%2hhx", &input[head]) == 1; at += 2)
                head++;
            run(until);
        } else if (sscanf(line, "button %d", &pressed) == 1) {
            set_button();
        } else if (!strcmp(line, "reset\n")) {
            avr_reset(avr);
            set_button();
            uart_full = 0;
        } else if (!strcmp(line, "hang\n")) { /* cli; rjmp .-2, in unused flash */
            memcpy(avr->flash + 0x7000, "\xf8\x94\xff\xcf", 4);
            avr->pc = 0x7000;
            avr->state = cpu_Running;
        }
        printf("done ");
        for (int at = 0; at < n_output; at++)
            printf("%02x", output[at]);
        n_output = 0;
        puts("");
        fflush(stdout);
    }
    return 0;
}
