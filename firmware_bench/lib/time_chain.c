/* Times the C library alone, for lite_timing.py: time_chain RATE_HZ CHUNK < floats
 *
 * Prints `network SECONDS` for each call of the network, `push SECONDS BEATS` for each push of CHUNK samples,
 * `whole SECONDS BEATS` for one push of everything, and `memory KB` on Linux.
 */
#define _POSIX_C_SOURCE 199309L
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

#include "edgeecg.h"

static double now_s(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

static bool timed_network(void *context, const int8_t *input, int8_t *output) {
    const double started_s = now_s();
    const bool done = edgeecg_builtin_network(context, input, output);
    printf("network %.9f\n", now_s() - started_s);
    return done;
}

static void count_beat(void *count, const edgeecg_beat *beat) {
    (void)beat;
    ++*(int *)count;
}

/* Prints nothing of its own without a `title`. */
static void stream(const char *title, edgeecg_network *network, float rate_hz, const float *samples,
                   size_t count, size_t chunk) {
    static edgeecg_monitor monitor;
    int beats;
    edgeecg_init(&monitor, rate_hz, network, count_beat, &beats);
    for (size_t first = 0; first < count; first += chunk) {
        beats = 0;
        const double started_s = now_s();
        edgeecg_push(&monitor, samples + first, count - first < chunk ? count - first : chunk);
        if (title) printf("%s %.9f %d\n", title, now_s() - started_s, beats);
    }
}

static void print_memory(void) {
    FILE *status = fopen("/proc/self/status", "r");
    char line[256];
    long kilobytes;
    if (!status) return;
    while (fgets(line, sizeof line, status))
        if (sscanf(line, "VmHWM: %ld", &kilobytes) == 1) printf("memory %ld\n", kilobytes);
    fclose(status);
}

int main(int argc, char **argv) {
    if (argc != 3 || fseek(stdin, 0, SEEK_END)) return 2;
    const float rate_hz = (float)atof(argv[1]);
    const size_t chunk = (size_t)atol(argv[2]), count = (size_t)ftell(stdin) / sizeof(float);
    float *samples = malloc(count * sizeof *samples);
    rewind(stdin);
    if (!chunk || !samples || fread(samples, sizeof *samples, count, stdin) != count) return 1;

    stream(NULL, edgeecg_builtin_network, rate_hz, samples, count, count); /* the warm-up */
    stream(NULL, timed_network, rate_hz, samples, count, count);
    stream("push", edgeecg_builtin_network, rate_hz, samples, count, chunk);
    stream("whole", edgeecg_builtin_network, rate_hz, samples, count, count);
    print_memory();
    free(samples);
    return 0;
}
