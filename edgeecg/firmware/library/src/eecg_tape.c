#include "eecg_tape.h"

STATIC_ASSERT(a_row_slides_in_whole_lanes, ECG_KEPT % LANES == 0);

void eecg_tape_init(eecg_tape *tape, int raw_kept) {
    static const int most_kept[TAPE_ROWS] = {RAW_KEPT, ECG_KEPT, BAND_KEPT, ENVELOPE_KEPT};
    int first = 0;
    tape->resampled = 0;
    ROLLED for (int row = 0; row < TAPE_ROWS; row++) {
        eecg_window *window = &tape->rows[row];
        window->kept = row == RAW ? IN_LANES(raw_kept) : most_kept[row];
        window->first = first;
        window->stop = first += most_kept[row] + SLACK;
        eecg_tape_restart(tape, (eecg_row)row, 0);
    }
}

void eecg_tape_restart(eecg_tape *tape, eecg_row row, int64_t position) {
    eecg_window *window = &tape->rows[row];
    eecg_clear(&tape->samples[window->first], window->kept);
    window->next = window->first + window->kept;
    window->end = position;
    window->newest = 0;
}

void eecg_tape_slide(eecg_tape *tape, eecg_row row) {
    eecg_window *window = &tape->rows[row];
    eecg_move_back(&tape->samples[window->first], tape_latest(tape, row, window->kept), window->kept);
    window->next = window->first + window->kept;
}
