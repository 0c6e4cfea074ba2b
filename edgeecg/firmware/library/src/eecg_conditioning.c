#include "eecg_conditioning.h"

#define TAPS (2 * REACH + 1)
STATIC_ASSERT(the_opening_can_be_replayed, ECG_KEPT >= OPENING + LAG + LOOK_BEHIND);

void eecg_rewind(eecg_tape *tape) {
    eecg_tape_restart(tape, RESAMPLED, 0);
    eecg_tape_restart(tape, BAND, -REACH);
    eecg_tape_restart(tape, ENVELOPE, -2 * REACH);
}

/* `ecg` points at the sample that belongs to the newest of RESAMPLED. */
static void filter(eecg_tape *tape, const float *ecg) {
    float band = 0, envelope = 0;
    for (int k = 0; k < TAPS; k++) band += eecg_band_taps[k] * ecg[k - (TAPS - 1)];
    tape_append(tape, BAND, band);
    const float *bands = tape_latest(tape, BAND, TAPS);
    for (int k = 0; k < TAPS; k++) envelope += eecg_envelope_taps[k] * fabsf(bands[k]);
    tape_append(tape, ENVELOPE, envelope);
}

void eecg_condition(eecg_tape *tape, float resampled) {
    /* The trickle keeps a flat line from decaying into denormal numbers, which some processors are slow on.
     */
    const float change = resampled - *tape_latest(tape, RESAMPLED, 1) + TRICKLE;
    tape_append(tape, RESAMPLED, resampled);
    tape_append(tape, ECG, HIGH_PASS_POLE * *tape_latest(tape, ECG, 1) + change);
    filter(tape, tape_latest(tape, ECG, 1));
}

bool eecg_replay(eecg_tape *tape) {
    const int64_t position = tape_end(tape, RESAMPLED);
    if (position == tape_end(tape, ECG)) return false;
    const float *ecg = tape_around(tape, ECG, position, TAPS - 1, 0);
    const float change = ecg[0] - HIGH_PASS_POLE * ecg[-1]; /* the high-pass, undone */
    tape_append(tape, RESAMPLED, *tape_latest(tape, RESAMPLED, 1) + change);
    filter(tape, ecg);
    return true;
}
