/* The C library in firmware: an interrupt queues the ADC's samples, and the main loop labels them. */
#include "board.h"
#include "edgeecg.h"

#define RATE_HZ 250
#define HEART_RATE_EVERY_S 10
/* A power of two. Half a second holds the longest pushes of `tiny` on a Cortex-M0+ at 48 MHz. */
#define QUEUE_LENGTH 128u

/* Those of a 12-bit ADC. */
#define LOWEST_COUNT 0
#define HIGHEST_COUNT 4095
#define LEAD_OFF INT32_MIN

static volatile int32_t queue[QUEUE_LENGTH];
static volatile uint32_t written; /* only the interrupt changes this */

void on_adc_sample(int32_t counts, bool lead_off) {
    queue[written % QUEUE_LENGTH] = lead_off ? LEAD_OFF : counts;
    written++;
}

static void on_beat(void *context, const edgeecg_beat *beat) {
    (void)context;
    board_show_beat(beat);
}

static void on_finding(void *context, const edgeecg_finding *finding) {
    (void)context;
    board_show_finding(finding);
}

int main(void) {
    static edgeecg_monitor monitor; /* too large for most stacks */
    if (!edgeecg_init(&monitor, RATE_HZ, edgeecg_builtin_network, on_beat, NULL)) return 1;
    edgeecg_watch_findings(&monitor, on_finding);
    edgeecg_set_rails(&monitor, LOWEST_COUNT, HIGHEST_COUNT);
    board_start_adc(RATE_HZ);

    uint32_t taken = 0;
    while (board_sleep()) {
        for (; taken != written; taken++) {
            const int32_t counts = queue[taken % QUEUE_LENGTH];
            /* If the loop fell behind, this one was overwritten. As a missing sample, it keeps its time. */
            edgeecg_push_int32(&monitor, &counts, 1, counts == LEAD_OFF || written - taken > QUEUE_LENGTH);
            if (taken % (HEART_RATE_EVERY_S * RATE_HZ) == 0)
                board_show_heart_rate(edgeecg_heart_rate_bpm(&monitor));
        }
    }
    edgeecg_flush(&monitor);
    return 0;
}
