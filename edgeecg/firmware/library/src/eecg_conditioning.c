#include "eecg_conditioning.h"

#include "eecg_series.h"

#define TAPS (2 * REACH + 1)
STATIC_ASSERT(the_opening_can_be_replayed, ECG_KEPT >= OPENING + LAG + LOOK_BEHIND);
STATIC_ASSERT(a_block_is_filtered_in_whole_lanes, BLOCK_LENGTH % LANES == 0);

void eecg_rewind(eecg_tape *tape) {
    eecg_tape_restart(tape, BAND, -REACH);
    eecg_tape_restart(tape, ENVELOPE, -2 * REACH);
}

/* LANES outputs of a symmetric filter, which share their loads. The first is from `in[0]` on. */
static OUT_OF_LINE void filter(const float *restrict taps, const float *restrict in, float *restrict out) {
#if defined(OWN_FLOATS)
    ROLLED for (int i = 0; i < LANES; i++) out[i] = eecg_fused_dot(taps, in + i, TAPS, UINT32_MAX);
#elif defined(FOUR_FLOATS)
    for (int i = 0; i < LANES; i += 4) {
        four_floats total = taps[REACH] * four_at(in + i + REACH);
        UNROLLED for (int k = 0; k < REACH; k++) {
            total += taps[k] * (four_at(in + i + k) + four_at(in + i + TAPS - 1 - k));
        }
        *(four_floats *)(out + i) = total;
    }
#else
    UNROLLED for (int i = 0; i < LANES; i++) {
        float total = taps[REACH] * in[i + REACH];
        UNROLLED for (int k = 0; k < REACH; k++) total += taps[k] * (in[i + k] + in[i + TAPS - 1 - k]);
        out[i] = total;
    }
#endif
}

void eecg_high_pass(eecg_tape *tape, const float *resampled, int count) {
    float *ecg = tape_extend(tape, ECG, count), level = ecg[-1], previous = tape->resampled;
    for (int i = 0; i < count; previous = resampled[i++]) {
        /* The trickle keeps a flat line from decaying into denormal numbers, which can be slow. */
        ecg[i] = level = HIGH_PASS_POLE * level + (resampled[i] - previous + TRICKLE);
    }
    tape->resampled = previous;
}

int eecg_condition(eecg_tape *tape) {
    const int behind = (int)(tape_end(tape, ECG) - filtered_end(tape));
    const int count = behind < BLOCK_LENGTH ? behind / LANES * LANES : BLOCK_LENGTH;
    if (!count) return 0;
    const float *ecg = tape_latest(tape, ECG, behind + TAPS - 1);
    float *band = tape_extend(tape, BAND, count), *envelope = tape_extend(tape, ENVELOPE, count);
    float sizes[TAPS - 1 + BLOCK_LENGTH];
    ROLLED for (int i = 0; i < count; i += LANES) filter(eecg_band_taps, ecg + i, band + i);
    ROLLED for (int i = 0; i < TAPS - 1 + count; i += LANES) {
        UNROLLED for (int lane = 0; lane < LANES; lane++) sizes[i + lane] =
            fabsf(band[i + lane - (TAPS - 1)]);
    }
    ROLLED for (int i = 0; i < count; i += LANES) filter(eecg_envelope_taps, sizes + i, envelope + i);
    return count;
}
