#include "eecg_tiny2_frontend.h"

#include <string.h>

void eecg_tiny2_init(eecg_tiny2 *state) {
    memset(state, 0, sizeof *state);
    eecg_rhythm_init(&state->tiny.rhythm);
}

static void describe(eecg_tiny2 *state, eecg_comparison *seen, const eecg_tape *tape, int64_t peak,
                     eecg_tiny2_features *features) {
    const eecg_tiny *tiny = &state->tiny;
    const eecg_template *bank = tiny->bank;
    const float *own = bank[seen->own].wave, *usual = bank[seen->usual].wave;
    eecg_form *form = &state->form;
    eecg_atria *atria = &state->atria;
    eecg_follow_pace(form, bank, seen);
    eecg_describe_rhythm(&tiny->rhythm, seen->before_s, seen->after_s, &features->rhythm);
    eecg_describe_shape(bank, &tiny->habits, seen, &features->shape);
    eecg_describe_history(&state->history, seen->before_s, seen->after_s, &features->history);
    eecg_free_p_wave(seen->beat, seen->before_s, bank[form->last_own].wave, form->pace[form->last_own],
                     atria->wave);
    eecg_free_p_wave(seen->next, seen->after_s, own, form->pace[seen->own], atria->scratch);
    eecg_describe_atria(atria, own, usual, &features->atrial);
    eecg_describe_form(form, bank, seen, &features->form);
    eecg_describe_noise(&state->noise, tape, peak, seen, usual, &features->noise);
}

static void learn(eecg_tiny2 *state, const eecg_comparison *seen) {
    const bool conducted = seen->own == seen->usual || state->form.misfit < CONDUCTED_MISFIT;
    eecg_learn_atria(&state->atria, conducted, is_hurried(&state->history, seen->before_s));
    if (seen->has_before) eecg_learn_interval(&state->history, seen->before_s);
    eecg_learn_beat(&state->tiny, seen);
    eecg_learn_form(&state->form, state->tiny.bank, seen);
}

void eecg_tiny2_extract(eecg_tiny2 *state, const eecg_tape *tape, const eecg_beat_context *context,
                        eecg_tiny2_inputs *inputs) {
    eecg_tiny *tiny = &state->tiny;
    eecg_comparison seen;
    eecg_compare_beat(tiny, tape, context, &seen);
    describe(state, &seen, tape, whole_samples(context->time), &inputs->features);
    const bool no_after = isnan(context->after_s) && !context->overdue;
    inputs->features.history.missing = !seen.has_before ? -1.0f : no_after ? 1.0f : 0.0f;
    eecg_draw_waves(tiny->bank, &tiny->habits, &seen, inputs->wave);
    learn(state, &seen);
}
