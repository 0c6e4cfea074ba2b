/* The rhythm network: each beat's window and timing go through it in a few jobs, before the beat is labelled.
 */
#ifndef EECG_RHYTHMS_READER_H
#define EECG_RHYTHMS_READER_H

#include "eecg_records.h"
#include "eecg_rhythm_network.h"
#include "eecg_tape.h"

#if HAS_RHYTHM_NETWORK

/* It starts as zeros. */
typedef struct {
    eecg_rhythm_memory memory;
    eecg_time last_time; /* of the beat before */
    int jobs_done;       /* for the oldest waiting beat */
    int8_t work[RHYTHM_WORK_BYTES];
    int8_t earlier[RHYTHM_EARLIER_BYTES]; /* the rows that later beats read again */
    int8_t output[RHYTHMS];
    bool climbed;
} eecg_rhythm_reader;

static inline bool rhythms_have_signal(const eecg_tape *tape, eecg_time time) {
    return whole_samples(time + ONE_SAMPLE / 2) + RHYTHM_SAMPLES_AFTER <= tape_end(tape, ECG);
}

static inline bool rhythms_are_read(const eecg_rhythm_reader *reader) {
    return reader->jobs_done == RHYTHM_JOBS;
}

/* Do the next job for the beat at `time`, which is `broken` if unreadable time lies before it. */
void eecg_read_rhythms(eecg_rhythm_reader *reader, const eecg_tape *tape, eecg_time time, bool broken,
                       int32_t *credit);

/* Give the beat that has been read its probabilities, and make ready for the next. */
void eecg_take_rhythms(eecg_rhythm_reader *reader, eecg_labelled *beat);

#endif
#endif
