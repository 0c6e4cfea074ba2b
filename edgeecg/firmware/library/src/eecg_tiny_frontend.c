#include "eecg_tiny_frontend.h"

#include <string.h>

void eecg_tiny_init(eecg_tiny *tiny) {
    memset(tiny, 0, sizeof *tiny);
    eecg_rhythm_init(&tiny->rhythm);
}

void eecg_compare_beat(eecg_tiny *tiny, const eecg_tape *tape, const eecg_beat_context *context,
                       eecg_comparison *seen) {
    const eecg_rhythm *rhythm = &tiny->rhythm;
    /* An unknown interval is taken to be an ordinary one, and an unknown neighbour the usual beat. */
    const bool has_after = !isnan(context->after_s);
    seen->has_before = !isnan(context->before_s);
    seen->before_s = seen->has_before ? least(context->before_s, LONGEST_RR_S) : rhythm->short_mean;
    seen->after_s = has_after ? context->after_s : rhythm->short_mean;
    if (context->overdue) seen->after_s = most(WAIT_S + 0.1f, rhythm->mean);

    eecg_cut_wave(tape, context->time, seen->beat);
    seen->own = eecg_file_beat(tiny->bank, seen->beat, eecg_earliness(rhythm, seen->before_s, seen->after_s));
    seen->usual = eecg_usual_template(tiny->bank);
    const float *usual = tiny->bank[seen->usual].wave;
    if (has_after)
        eecg_cut_wave(tape, context->time + (int32_t)(seen->after_s * RATE_HZ * ONE_SAMPLE), seen->next);
    else
        memcpy(seen->next, usual, sizeof seen->next);
    if (!seen->has_before) memcpy(tiny->habits.previous, usual, sizeof tiny->habits.previous);
}

void eecg_learn_beat(eecg_tiny *tiny, const eecg_comparison *seen) {
    eecg_learn_shape(&tiny->habits, seen, seen->before_s >= tiny->rhythm.mean);
    if (seen->has_before) eecg_remember_interval(&tiny->rhythm, seen->before_s, tiny->habits.usual_run >= 3);
}

void eecg_tiny_extract(eecg_tiny *tiny, const eecg_tape *tape, const eecg_beat_context *context,
                       eecg_tiny_inputs *inputs) {
    eecg_comparison seen;
    eecg_compare_beat(tiny, tape, context, &seen);
    eecg_describe_rhythm(&tiny->rhythm, seen.before_s, seen.after_s, &inputs->features.rhythm);
    eecg_describe_shape(tiny->bank, &tiny->habits, &seen, &inputs->features.shape);
    eecg_draw_waves(tiny->bank, &tiny->habits, &seen, inputs->wave);
    eecg_learn_beat(tiny, &seen);
}
