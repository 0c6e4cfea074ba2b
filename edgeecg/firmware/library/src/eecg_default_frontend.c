#include "eecg_default_frontend.h"

#include <string.h>

#include "eecg_default_atria.h"
#include "eecg_default_form.h"
#include "eecg_default_history.h"
#include "eecg_default_noise.h"
#include "eecg_default_rhythm.h"
#include "eecg_default_shape.h"

void eecg_default_init(eecg_default *state) {
    memset(state, 0, sizeof *state);
    eecg_rhythm_init(&state->rhythm);
}

/* Cut the next beat, file it under a template, and set `seen` up. */
static void compare_beat(eecg_default *state, const eecg_tape *tape, const eecg_beat_context *context,
                         eecg_comparison *seen) {
    const eecg_rhythm *rhythm = &state->rhythm;
    /* An unknown interval is taken to be an ordinary one, and an unknown neighbour the usual beat. */
    const bool has_after = context->after_s >= 0;
    seen->has_before = context->before_s >= 0;
    seen->before_s = seen->has_before ? least(context->before_s, LONGEST_RR_S) : rhythm->short_mean;
    seen->after_s = has_after ? context->after_s : rhythm->short_mean;
    if (context->overdue) seen->after_s = most(WAIT_S + 0.1f, rhythm->mean);

    eecg_cut_wave(tape, context->time, seen->beat);
    seen->own =
        eecg_file_beat(state->bank, seen->beat, eecg_earliness(rhythm, seen->before_s, seen->after_s));
    seen->usual = eecg_usual_template(state->bank);
    const float *usual = state->bank[seen->usual].wave;
    if (has_after)
        eecg_cut_wave(tape, context->time + (int32_t)(seen->after_s * RATE_HZ * ONE_SAMPLE), seen->next);
    else
        memcpy(seen->next, usual, sizeof seen->next);
    if (!seen->has_before) memcpy(state->habits.previous, usual, sizeof state->habits.previous);
}

static void describe(eecg_default *state, eecg_comparison *seen, const eecg_tape *tape,
                     const eecg_beat_context *context, eecg_default_features *features) {
    const eecg_template *bank = state->bank;
    (void)tape, (void)context; /* not every list of blocks needs them */
#if HAS_FORM_BLOCK
    eecg_form *form = &state->form;
    eecg_follow_pace(form, bank, seen);
#endif
    eecg_describe_rhythm(&state->rhythm, seen->before_s, seen->after_s, &features->rhythm);
    eecg_describe_shape(bank, &state->habits, seen, &features->shape);
#if HAS_HISTORY_BLOCK
    eecg_describe_history(&state->history, seen->before_s, seen->after_s, &features->history);
    const bool no_after = context->after_s < 0 && !context->overdue;
    features->history.missing = !seen->has_before ? -1.0f : no_after ? 1.0f : 0.0f;
#endif
#if HAS_ATRIAL_BLOCK
    eecg_atria *atria = &state->atria;
    const float *own = bank[seen->own].wave;
    eecg_free_p_wave(seen->beat, seen->before_s, bank[form->last_own].wave, form->pace[form->last_own],
                     atria->wave);
    eecg_free_p_wave(seen->next, seen->after_s, own, form->pace[seen->own], atria->scratch);
    eecg_describe_atria(atria, own, bank[seen->usual].wave, &features->atrial);
#endif
#if HAS_FORM_BLOCK
    eecg_describe_form(form, bank, seen, &features->form);
#endif
#if HAS_NOISE_BLOCK
    eecg_describe_noise(&state->noise, tape, whole_samples(context->time), seen, bank[seen->usual].wave,
                        &features->noise);
#endif
}

static void learn(eecg_default *state, const eecg_comparison *seen) {
#if HAS_ATRIAL_BLOCK
    const bool conducted = seen->own == seen->usual || state->form.misfit < CONDUCTED_MISFIT;
    eecg_learn_atria(&state->atria, conducted, is_hurried(&state->history, seen->before_s));
#endif
#if HAS_HISTORY_BLOCK
    if (seen->has_before) eecg_learn_interval(&state->history, seen->before_s);
#endif
    eecg_learn_shape(&state->habits, seen, seen->before_s >= state->rhythm.mean);
    if (seen->has_before)
        eecg_remember_interval(&state->rhythm, seen->before_s, state->habits.usual_run >= 3);
#if HAS_FORM_BLOCK
    eecg_learn_form(&state->form, state->bank, seen);
#endif
}

void eecg_default_extract(eecg_default *state, const eecg_tape *tape, const eecg_beat_context *context,
                          eecg_default_inputs *inputs) {
    eecg_comparison seen;
    compare_beat(state, tape, context, &seen);
    describe(state, &seen, tape, context, &inputs->features);
    eecg_draw_waves(state->bank, &state->habits, &seen, inputs->wave);
    learn(state, &seen);
}
