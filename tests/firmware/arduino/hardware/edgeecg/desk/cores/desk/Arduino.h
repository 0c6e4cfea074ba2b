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

void setup();
void loop();
