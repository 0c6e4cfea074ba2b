// The ADC is standard input at 250 Hz: a whole number a line, or "!" while a lead is off.
// Each line printed takes as many milliseconds as the first argument says.
#include <stdlib.h>

#include "Arduino.h"

Port Serial;
static const uint32_t START_US = 0xff000000;  // so that micros() wraps after 17 s
static uint32_t elapsed_us, samples_read, line_ms;
static char line[64];

uint32_t micros() { return START_US + elapsed_us; }

void delay(uint32_t ms) {
    for (elapsed_us += 1000 * ms; samples_read <= elapsed_us / 4000; samples_read++)
        if (!fgets(line, sizeof line, stdin)) exit(0);
}

int analogRead(int) { return atoi(line); }

int digitalRead(int) { return line[0] == '!' ? HIGH : LOW; }

void Port::println(const char *text) {
    puts(text);
    delay(line_ms);
}

int main(int argc, char **argv) {
    line_ms = argc > 1 ? atoi(argv[1]) : 0;
    delay(0);
    for (setup();; delay(1)) {
        const uint32_t before_us = elapsed_us;
        for (int turn = 0; turn < 8 && elapsed_us == before_us; turn++) loop();
    }
}
