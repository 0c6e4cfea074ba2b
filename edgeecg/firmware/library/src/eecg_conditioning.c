#include "eecg_conditioning.h"

#include "eecg_series.h"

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
#ifdef OWN_FLOATS
    band = eecg_fused_dot(eecg_band_taps, ecg - (TAPS - 1), TAPS, UINT32_MAX);
    tape_append(tape, BAND, band);
    envelope = eecg_fused_dot(eecg_envelope_taps, tape_latest(tape, BAND, TAPS), TAPS, INT32_MAX);
#else
    for (int k = 0; k < TAPS; k++) band += eecg_band_taps[k] * ecg[k - (TAPS - 1)];
    tape_append(tape, BAND, band);
    const float *bands = tape_latest(tape, BAND, TAPS);
    for (int k = 0; k < TAPS; k++) envelope += eecg_envelope_taps[k] * fabsf(bands[k]);
#endif
    tape_append(tape, ENVELOPE, envelope);
}

void eecg_high_pass(eecg_tape *tape, float resampled) {
    /* The trickle keeps a flat line from decaying into denormal numbers, which can be slow. */
    const float change = resampled - tape->resampled + TRICKLE;
    tape->resampled = resampled;
    tape_append(tape, ECG, HIGH_PASS_POLE * *tape_latest(tape, ECG, 1) + change);
}

bool eecg_condition(eecg_tape *tape) {
    const int64_t position = tape_end(tape, RESAMPLED);
    const int behind = (int)(tape_end(tape, ECG) - position);
    if (!behind) return false;
    const float *ecg = tape_around(tape, ECG, position, TAPS - 1, 0);
    /* An earlier sample than the newest is had by undoing the high-pass. */
    const float resampled = behind == 1
                                ? tape->resampled
                                : *tape_latest(tape, RESAMPLED, 1) + (ecg[0] - HIGH_PASS_POLE * ecg[-1]);
    tape_append(tape, RESAMPLED, resampled);
    filter(tape, ecg);
    return true;
}
