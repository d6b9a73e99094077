/* An Arduino Uno in simavr, never faster than real time. Its serial port is standard input and output.
   On standard error it prints "PIN MICROSECONDS MILLISECONDS" for each pulse, and "0 0 MILLISECONDS" as a clock. */
#include <fcntl.h>
#include <simavr/avr_ioport.h>
#include <simavr/avr_uart.h>
#include <simavr/sim_avr.h>
#include <simavr/sim_elf.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#define CYCLES_A_MS 16000

static avr_t *avr;
static avr_cycle_count_t rose[14];
static int port;

static void pin_changed(avr_irq_t *irq, uint32_t high, void *number) {
    long pin = (long)number;
    if (high) rose[pin] = avr->cycle;
    else if (rose[pin]) fprintf(stderr, "%ld %ld %ld\n", pin, (long)(avr->cycle - rose[pin]) / 16, (long)(avr->cycle / CYCLES_A_MS));
}

static void byte_sent(avr_irq_t *irq, uint32_t value, void *unused) {
    char byte = value;
    if (write(port, &byte, 1) < 0) return;
}

static double milliseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1e3 + now.tv_nsec / 1e6;
}

int main(int count, char **arguments) {
    static elf_firmware_t firmware;
    uint32_t flags = 0;
    port = dup(1);
    if (!freopen("/dev/null", "w", stdout) || elf_read_firmware(arguments[1], &firmware)) return 1;
    avr_init(avr = avr_make_mcu_by_name("atmega328p"));
    firmware.frequency = CYCLES_A_MS * 1000;
    avr_load_firmware(avr, &firmware);
    avr_ioctl(avr, AVR_IOCTL_UART_SET_FLAGS('0'), &flags);
    avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_OUTPUT), byte_sent, NULL);
    avr_irq_t *input = avr_io_getirq(avr, AVR_IOCTL_UART_GETIRQ('0'), UART_IRQ_INPUT);
    for (long pin = 2; pin < 14; pin++)
        avr_irq_register_notify(avr_io_getirq(avr, AVR_IOCTL_IOPORT_GETIRQ(pin < 8 ? 'D' : 'B'), pin % 8), pin_changed, (void *)pin);
    fcntl(0, F_SETFL, O_NONBLOCK);
    for (long ms = 1;; ms++) {
        double began = milliseconds();
        unsigned char bytes[4]; /* simavr's receiver takes about five a millisecond */
        while (avr->cycle < (avr_cycle_count_t)ms * CYCLES_A_MS)
            if (avr_run(avr) > cpu_Sleeping) return 1;
        for (int got = read(0, bytes, sizeof bytes), at = 0; at < got; at++) avr_raise_irq(input, bytes[at]);
        if (ms % 100 == 0) fprintf(stderr, "0 0 %ld\n", ms);
        double left = began + 1 - milliseconds();
        if (left > 0) usleep(left * 1000);
    }
}
