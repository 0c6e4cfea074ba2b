// As much of Arduino as the sketch uses.
#pragma once
#include <math.h>
#include <stdint.h>
#include <stdio.h>

enum { LOW, HIGH, INPUT, A0 };

uint32_t micros();
void delay(uint32_t ms);
int analogRead(int pin);
int digitalRead(int pin);
inline void pinMode(int, int) {}

struct Port {
    void begin(long) {}
    void print(double value, int digits) { printf("%.*f", digits, value); }
    void print(const char *text) { fputs(text, stdout); }
    void println(const char *text);
    void println(char letter) {
        const char text[] = {letter, '\0'};
        println(text);
    }
};
extern Port Serial;

// Each family of boards has its own way to run a function on time.
typedef uint32_t TickType_t, StackType_t;
enum { configTICK_RATE_HZ = 1024, configMAX_PRIORITIES = 5 };
TickType_t xTaskGetTickCount();
void vTaskDelayUntil(TickType_t *woken, TickType_t ticks);
void xTaskCreate(void (*task)(void *), const char *, uint32_t, void *, int, void *);

struct IntervalTimer {
    void begin(void (*handler)(), uint32_t period_us);
};

struct repeating_timer_t {};
void add_repeating_timer_ms(int32_t period_ms, bool (*handler)(repeating_timer_t *), void *, repeating_timer_t *);

void setup();
void loop();
