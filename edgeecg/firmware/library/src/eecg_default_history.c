#include "eecg_default_history.h"

#include "eecg_default_rhythm.h"

static float change(float interval_s, float other_s) {
    return least(2 * fabsf(contrast(interval_s, other_s)), LARGE);
}

/* 1 for no difference, falling to 0 at `limit`. */
static inline float nearness(float difference, float limit) { return most(0, 1 - difference * (1 / limit)); }

static float last_interval(const eecg_history *history, float otherwise_s) {
    return history->count ? history->intervals[0] : otherwise_s;
}

/* Returns the mean change. */
static float describe_changes(const eecg_history *history, float before_s, float after_s,
                              eecg_history_features *features) {
    const float latest = change(before_s, last_interval(history, before_s)),
                coming = change(after_s, before_s);
    float total = latest + coming, calm = nearness(latest, SLIGHT) + nearness(coming, SLIGHT);
    int count = 0;
    for (; count < history->count && count < FEW - 2; count++) {
        total += history->changes[count];
        calm += nearness(history->changes[count], SLIGHT);
    }
    features->short_change = contrast(total / (float)(count + 2), 0.06f);
    features->short_calm = 2 * calm / (float)(count + 2) - 1;
    for (; count < history->count; count++) {
        total += history->changes[count];
        calm += nearness(history->changes[count], SLIGHT);
    }
    features->long_change = contrast(total / (float)(count + 2), 0.06f);
    features->long_calm = 2 * calm / (float)(count + 2) - 1;
    return total / (float)(count + 2);
}

static void describe_repeats(eecg_history *history, float before_s, float after_s,
                             eecg_history_features *features) {
    /* The second time through the opening, the two oldest are these very intervals. */
    const int count = history->count - (history->replayed ? 2 : 0);
    const float before = 1 / before_s, after = 1 / after_s;
    float before_seen = 0, after_seen = 0, nearest = 2 * LARGE,
          later_from_after = fabsf(before_s * after - 1);
    for (int i = 0; i < count; i++) {
        const float from_before = fabsf(history->intervals[i] * before - 1);
        const float from_after = fabsf(history->intervals[i] * after - 1);
        before_seen += nearness(from_before, ALIKE);
        after_seen += nearness(from_after, ALIKE);
        nearest = least(nearest, from_before + later_from_after);
        later_from_after = from_after;
    }
    features->before_seen = 2 * sqrtf(before_seen / most((float)count, 1)) - 1;
    features->after_seen = 2 * sqrtf(after_seen / most((float)count, 1)) - 1;
    features->pair_novelty = contrast(nearest, 0.06f);
    if (count >= 3) {
        history->novelty_count = least(history->novelty_count + 1, 16);
        follow(&history->novelty, features->pair_novelty, 1 / history->novelty_count);
    }
    features->novelty = history->novelty;
}

/* The correlation of each of the last 16 intervals with the next. */
static float persistence(const eecg_history *history) {
    const int count = history->count < 2 * FEW ? history->count : 2 * FEW;
    float mean_s = 0, shared = 0, energy = 1e-4f, last = 0;
    for (int i = 0; i < count; i++) mean_s += history->intervals[i];
    mean_s /= most((float)count, 1);
    for (int i = 0; i < count; i++) {
        const float off = history->intervals[i] - mean_s;
        shared += off * last;
        energy += off * off;
        last = off;
    }
    return shared / energy;
}

void eecg_describe_history(eecg_history *history, float before_s, float after_s,
                           eecg_history_features *features) {
    features->steps[0] = softsign(10 * contrast(after_s, before_s));
    float later_s = before_s;
    for (int i = 0; i < STEPS - 1; i++) {
        features->steps[i + 1] =
            i < history->count ? softsign(10 * contrast(later_s, history->intervals[i])) : 0;
        later_s = history->intervals[i];
    }
    features->known = 2 * sqrtf((float)history->count / REMEMBERED) - 1;
    const float ordinary = describe_changes(history, before_s, after_s, features);
    describe_repeats(history, before_s, after_s, features);
    features->persistence = persistence(history);
    const float last_s = last_interval(history, before_s);
    features->surprise = softsign(0.5f * contrast(last_s, before_s) / (ordinary + 0.005f));
    const float sinus_s = history->sinus > 0 ? history->sinus : before_s;
    features->before_vs_sinus = versus(before_s, sinus_s);
    features->after_vs_sinus = versus(after_s, sinus_s);
    features->hurried = contrast(history->hurried, 3);
    features->onset = history->onset;
}

void eecg_learn_interval(eecg_history *history, float interval_s) {
    const float last_s = last_interval(history, interval_s);
    if (history->sinus == 0) history->sinus = interval_s;
    if (is_hurried(history, interval_s) && history->hurried < LONGEST_HURRY) {
        if (history->hurried == 0) history->onset = versus(last_s, interval_s);
        history->hurried++;
        /* The gentler the onset, the sooner the new rate is taken for the sinus node's. */
        follow(&history->sinus, interval_s, clip(0.3f - 1.2f * history->onset, 0.01f, 0.3f));
    } else {
        /* The pause after an early beat says little, and nor does one blocked beat. */
        const float reach = (history->hurried > 0 ? 0.02f : 0.08f) * history->sinus;
        history->sinus += clip(0.5f * (interval_s - history->sinus), -reach, reach);
        if (history->hurried == LONGEST_HURRY) history->sinus = interval_s;
        history->hurried = history->onset = 0;
    }
    put_first(history->intervals, REMEMBERED, interval_s);
    put_first(history->changes, REMEMBERED, change(interval_s, last_s));
    if (history->replayed)
        history->replayed--;
    else if (history->count < REMEMBERED)
        history->count++;
}
