#include "eecg_tape.h"

#include <string.h>

void eecg_tape_init(eecg_tape *tape, int raw_kept) {
    static const int most_kept[TAPE_ROWS] = {RAW_KEPT, RESAMPLED_KEPT, ECG_KEPT, BAND_KEPT, ENVELOPE_KEPT};
    int first = 0;
    tape->resampled = 0;
    for (int row = 0; row < TAPE_ROWS; row++) {
        eecg_window *window = &tape->rows[row];
        window->kept = row == RAW ? raw_kept : most_kept[row];
        window->first = first;
        window->stop = first += most_kept[row] + SLACK;
        eecg_tape_restart(tape, (eecg_row)row, 0);
    }
}

void eecg_tape_restart(eecg_tape *tape, eecg_row row, int64_t position) {
    eecg_window *window = &tape->rows[row];
    memset(&tape->samples[window->first], 0, (size_t)window->kept * sizeof(float));
    window->next = window->first + window->kept;
    window->end = position;
}

void eecg_tape_slide(eecg_tape *tape, eecg_row row) {
    eecg_window *window = &tape->rows[row];
    const int kept = window->kept;
    const float *source = tape_latest(tape, row, kept);
    float *target = &tape->samples[window->first];
    /* Not memmove, which in a small C library goes a byte at a time. */
    for (int i = 0; i < kept; i++) target[i] = source[i];
    window->next = window->first + kept;
}
