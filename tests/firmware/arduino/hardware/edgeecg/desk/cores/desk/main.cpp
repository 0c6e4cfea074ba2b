// The ADC is standard input: a whole number a line, or "!" while a lead is off. The arguments are its rate,
// and the milliseconds that it takes to print a line and to run the network. Timers and tasks cut into both.
#include <stdlib.h>

#include "Arduino.h"

Port Serial;
static const uint32_t START_US = 0xff000000;  // so that micros() wraps after 17 s
static uint64_t elapsed_us, samples_read, rate_hz = 256, line_ms, network_ms;
static char line[64];
static void (*on_time)();
static uint64_t due_us, period_us;

extern "C" int sysTickHook() __attribute__((weak));

uint32_t micros() { return START_US + (uint32_t)elapsed_us; }

static void move_to(uint64_t time_us) {
    for (elapsed_us = time_us; samples_read <= elapsed_us * rate_hz / 1000000; samples_read++)
        if (!fgets(line, sizeof line, stdin)) exit(0);
}

void delay(uint32_t ms) {
    const uint64_t end_us = elapsed_us + 1000 * ms;
    while (on_time && due_us <= end_us) {
        move_to(due_us);
        due_us += period_us;
        on_time();
    }
    move_to(end_us);
}

void IntervalTimer::begin(void (*handler)(), uint32_t every_us) { on_time = handler, period_us = every_us; }

void add_repeating_timer_ms(int32_t period_ms, bool (*handler)(repeating_timer_t *), void *, repeating_timer_t *) {
    static auto kept = handler;
    IntervalTimer().begin([] { kept(NULL); }, -1000 * period_ms);
}

#ifdef __linux__
#include <ucontext.h>
static ucontext_t task_context, loop_context;

void xTaskCreate(void (*task)(void *), const char *, uint32_t, void *, int, void *) {
    static char stack[1 << 16];
    static auto kept = task;
    getcontext(&task_context);
    task_context.uc_stack = {stack, 0, sizeof stack};
    makecontext(&task_context, [] { kept(NULL); }, 0);
    on_time = [] { swapcontext(&loop_context, &task_context); };
}

void vTaskDelayUntil(TickType_t *woken, TickType_t ticks) {
    due_us = ((*woken += ticks) * 1000000ull + configTICK_RATE_HZ - 1) / configTICK_RATE_HZ;
    swapcontext(&task_context, &loop_context);
}
#else
void xTaskCreate(void (*task)(void *), const char *, uint32_t, void *, int, void *) { task(NULL); }
void vTaskDelayUntil(TickType_t *, TickType_t) {}
#endif

TickType_t xTaskGetTickCount() { return 0; }

int analogRead(int) { return atoi(line); }

int digitalRead(int) { return line[0] == '!' ? HIGH : LOW; }

void Port::println(const char *text) {
    puts(text);
    delay(line_ms);
}

// The linker sends the sketch's calls of the network here.
extern "C" bool __real_edgeecg_builtin_network(void *, const int8_t *, int8_t *);
extern "C" bool __wrap_edgeecg_builtin_network(void *context, const int8_t *input, int8_t *output) {
    delay(network_ms);
    return __real_edgeecg_builtin_network(context, input, output);
}

int main(int argc, char **argv) {
    if (argc == 4) rate_hz = atoi(argv[1]), line_ms = atoi(argv[2]), network_ms = atoi(argv[3]);
    if (sysTickHook) IntervalTimer().begin([] { sysTickHook(); }, 1000);
    move_to(0);
    for (setup();;) loop();
}
