/* A stand-in board: its ADC is standard input, with one whole number a line, or "!" while a lead is off. */
#include <stdio.h>
#include <stdlib.h>

#include "board.h"

static int adc_rate_hz;

void board_start_adc(int rate_hz) { adc_rate_hz = rate_hz; }

bool board_sleep(void) {
    char line[64], *rest;
    if (!fgets(line, sizeof line, stdin)) return false;
    const long counts = strtol(line, &rest, 10);
    on_adc_sample((int32_t)counts, rest == line);
    return true;
}

void board_show_beat(const edgeecg_beat *beat) {
    printf("%8.2f s  %c  %.0f%%\n", (double)beat->sample / adc_rate_hz, beat->label,
           100.0 * beat->confidence);
}

/* These go to standard error, so that the beats can be piped on alone. */
void board_show_finding(const edgeecg_finding *finding) {
    const char *news = finding->ongoing ? "begins" : finding->end > finding->start ? "ends" : "is withdrawn";
    fprintf(stderr, "%8.2f s  %s %s\n",
            (double)(finding->ongoing ? finding->start : finding->end) / adc_rate_hz,
            edgeecg_kind_name(finding->kind), news);
}

void board_show_heart_rate(float rate_bpm) {
    if (rate_bpm > 0) fprintf(stderr, "heart rate %.0f a minute\n", (double)rate_bpm);
}
