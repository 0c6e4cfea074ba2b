#include "eecg_detector_quality.h"

#define DROPPED_BITS 15

/* Slices, counted back from the newest. */
typedef struct {
    int oldest, newest;
} stretch;

void eecg_note_raw(eecg_silence_judge *judge, const float *raw, int64_t position) {
    const uint32_t place = (uint32_t)position % SLICE;
    const bool begins = place < (uint32_t)judge->position % SLICE;
    if (begins && ++judge->newest == SLICES) judge->newest = 0;
    eecg_slice *slice = &judge->slices[judge->newest];
    slice->lowest = begins ? raw[0] : least(slice->lowest, raw[0]);
    slice->highest = begins ? raw[0] : most(slice->highest, raw[0]);
    if (position == judge->position) return;
    judge->position = position;
    const uint32_t bits = bits_of(fabsf(raw[0] - raw[-1]));
    slice->steps[place / (SLICE / STEPS_A_SLICE)] = (uint16_t)(bits >> DROPPED_BITS);
}

static const eecg_slice *slice_at(const eecg_silence_judge *judge, int back) {
    return &judge->slices[judge->newest - back + (back > judge->newest ? SLICES : 0)];
}

/* How many slices back the one lies that begins nearest to a time. */
static OUT_OF_LINE int slices_since(const eecg_silence_judge *judge, eecg_time time) {
    const int64_t begun = judge->position - (uint32_t)judge->position % SLICE;
    const int back = ((int)(begun - whole_samples(time)) + SLICE / 2 - 1) / SLICE;
    return back < SLICES ? back : SLICES - 1;
}

static stretch between(const eecg_silence_judge *judge, eecg_time start, eecg_time end) {
    return (stretch){slices_since(judge, start), slices_since(judge, end) + 1};
}

static OUT_OF_LINE float raw_range(const eecg_silence_judge *judge, stretch slices) {
    float lowest = INFINITY, highest = -INFINITY;
    ROLLED for (int back = slices.newest; back <= slices.oldest; back++) {
        lowest = least(lowest, slice_at(judge, back)->lowest);
        highest = most(highest, slice_at(judge, back)->highest);
    }
    return highest - lowest;
}

static OUT_OF_LINE float ecg_range(const eecg_tape *tape, eecg_time start, eecg_time end) {
    const int64_t first = whole_samples(start + ONE_SAMPLE / 2), stop = whole_samples(end + ONE_SAMPLE / 2);
    const int back = (int)(tape_end(tape, ECG) - first), held = back < ECG_KEPT ? back : ECG_KEPT;
    const float *ecg = tape_latest(tape, ECG, held);
    float lowest = ecg[0], highest = lowest;
    ROLLED for (int i = 1; i < (int)(stop - first) - (back - held); i++) {
        lowest = least(lowest, ecg[i]);
        highest = most(highest, ecg[i]);
    }
    return highest - lowest;
}

/* The step that so many percent of a stretch's lie below, found a bit at a time. */
static OUT_OF_LINE float percentile(const eecg_silence_judge *judge, stretch slices, int percent) {
    const int rank = (slices.oldest - slices.newest + 1) * STEPS_A_SLICE * percent / 100;
    uint32_t bits = 0;
    ROLLED for (uint32_t bit = 0x8000; bit; bit >>= 1) {
        int below = 0;
        ROLLED for (int back = slices.newest; back <= slices.oldest; back++) {
            for (int i = 0; i < STEPS_A_SLICE; i++) below += slice_at(judge, back)->steps[i] < (bits | bit);
        }
        if (below <= rank) bits |= bit;
    }
    bits <<= DROPPED_BITS;
    float step;
    memcpy(&step, &bits, sizeof step);
    return step;
}

void eecg_note_beat(eecg_silence_judge *judge, const eecg_tape *tape, eecg_time time) {
    judge->qrs_height = ecg_range(tape, time - SECONDS(0.1f), time + SECONDS(0.1f));
}

bool eecg_is_pause(const eecg_silence_judge *judge, const eecg_tape *tape, eecg_time beat,
                   eecg_time next_beat) {
    if (next_beat - beat > SECONDS(LONGEST_PAUSE_S)) return false;
    const eecg_time start = beat + SECONDS(0.8f), end = next_beat - SECONDS(0.4f);
    const stretch inside = between(judge, start, end);
    const stretch before = between(judge, beat - SECONDS(1.5f), beat + SECONDS(0.4f));
    const float swing = raw_range(judge, between(judge, beat + SECONDS(0.45f), next_beat - SECONDS(0.15f)));
    if (swing > 1.2f * judge->qrs_height)
        return false; /* the amplifier was thrown, and may have hidden a beat */
    if (next_beat - beat <= SECONDS(SHORTEST_SILENCE_S))
        return raw_range(judge, inside) > 0 || percentile(judge, before, 50) == 0;
    /* In a pause the background stays as it was. A lead that comes off goes flat, or hums, or thrashes. */
    const float background = percentile(judge, inside, 70), background_before = percentile(judge, before, 70);
    return background_before / 8 <= background && background <= 3 * background_before &&
           ecg_range(tape, start, end) < 0.7f * judge->qrs_height;
}
