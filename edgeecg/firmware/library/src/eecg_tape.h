/* Sliding windows on the signal and on those derived from it, addressed by position in the whole stream. */
#ifndef EECG_TAPE_H
#define EECG_TAPE_H

#include "eecg_kernels.h"

typedef enum {
    RAW,      /* at the caller's rate, with gaps bridged; the rest are at RATE_HZ */
    ECG,      /* 0.6 to 37 Hz */
    BAND,     /* about 6 to 25 Hz, where a QRS stands out from P and T waves and from motion */
    ENVELOPE, /* the size of BAND, smoothed over one QRS */
    TAPE_ROWS
} eecg_row;

enum {
    /* The rows grow by blocks of an eighth of a second, since a step costs much the same however short. */
    BLOCK_LENGTH = 16,
    MOST_RAW_BLOCK = 64,
    /* How far from the top of the envelope the detector reads BAND. */
    BAND_BEHIND = SEARCH + LEAD_IN_END + LEAD_IN,
    BAND_AHEAD = LAG - REACH,
    /* How many samples of each row the later stages may look back on, before its newest block. */
    RAW_KEPT = IN_LANES(MOST_RESAMPLER_TAPS + 1),
    ECG_KEPT = (int)LONGEST_PAUSE_S * (int)RATE_HZ + 64, /* the opening, and time to work it off */
    BAND_KEPT = IN_LANES(BAND_BEHIND + BAND_AHEAD),
    ENVELOPE_KEPT = IN_LANES(LOOK_BEHIND + LOOK_AHEAD),
    /* A row has room for this many more, and slides back when it is full. */
    SLACK = MOST_RAW_BLOCK,
    TAPE_LENGTH = RAW_KEPT + ECG_KEPT + BAND_KEPT + ENVELOPE_KEPT + TAPE_ROWS * SLACK
};

typedef struct {
    int64_t end;           /* the position of the next sample */
    int first, next, stop; /* the row's part of `samples`, and the place of the next sample in it */
    int kept, newest;      /* the lengths of what is kept, and of the newest block */
} eecg_window;

typedef struct {
    eecg_window rows[TAPE_ROWS];
    float resampled; /* the newest sample of ECG, before the high-pass */
    float samples[TAPE_LENGTH];
} eecg_tape;

/* `raw_kept` is what the resampler needs at this rate. Before the stream, every row reads as zeros. */
void eecg_tape_init(eecg_tape *tape, int raw_kept);

/* Empty a row, so that its next sample is the one at `position`. */
void eecg_tape_restart(eecg_tape *tape, eecg_row row, int64_t position);

void eecg_tape_slide(eecg_tape *tape, eecg_row row);

/* Add a block of up to SLACK samples to a row, and return it to be filled. The earlier ones lie before it. */
static inline float *tape_extend(eecg_tape *tape, eecg_row row, int count) {
    eecg_window *window = &tape->rows[row];
    ASSERT(count <= SLACK);
    if (window->next + count > window->stop) eecg_tape_slide(tape, row);
    window->next += count;
    window->end += count;
    window->newest = count;
    return &tape->samples[window->next - count];
}

static inline int64_t tape_end(const eecg_tape *tape, eecg_row row) { return tape->rows[row].end; }

/* The newest `count` samples of a row, oldest first. */
static inline const float *tape_latest(const eecg_tape *tape, eecg_row row, int count) {
    ASSERT(0 < count && count <= tape->rows[row].kept + tape->rows[row].newest);
    return &tape->samples[tape->rows[row].next - count];
}

/* The sample at `position`, for a caller that reads from `before` samples before it to `after` after it. */
static inline const float *tape_around(const eecg_tape *tape, eecg_row row, int64_t position, int before,
                                       int after) {
    ASSERT(position + after < tape_end(tape, row));
    (void)after;
    return tape_latest(tape, row, (int)(tape_end(tape, row) - position) + before) + before;
}

#endif
