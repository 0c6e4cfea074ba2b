/* How one beat's shape stands against the wearer's own, and how much those shapes ordinarily vary. */
#ifndef EECG_TINY_SHAPE_H
#define EECG_TINY_SHAPE_H

#include "eecg_feature_lists.h"
#include "eecg_tiny_templates.h"

typedef struct {
    float previous[WAVE]; /* the last beat */
    float late[WAVE];     /* the mean of the usual beats that kept the heart waiting */
    float beats, spread, p_steadiness, p_spread, t_spread, last_distance, last_p, usual_run, late_beats, side;
} eecg_habits;

/* One beat among those that it is compared with. */
typedef struct {
    float before_s, after_s; /* the intervals on either side, with ordinary ones for those unknown */
    bool has_before;
    int own, usual; /* places in the bank; the beat was filed under `own` */
    float beat[WAVE], next[WAVE];
    float distance, p_likeness, p_distance, t_distance; /* what is found against the usual beat */
} eecg_comparison;

/* Fill the features, and the findings of the comparison. */
void eecg_describe_shape(const eecg_template *bank, const eecg_habits *habits, eecg_comparison *seen,
                         eecg_shape_features *features);

/* Write the beat and the usual one in turn, scaled and turned by the usual QRS: 2 * WAVE floats. */
void eecg_draw_waves(const eecg_template *bank, eecg_habits *habits, const eecg_comparison *seen,
                     float *wave);

/* Learn from a beat that has been described. `late` says that it kept the heart waiting. */
void eecg_learn_shape(eecg_habits *habits, const eecg_comparison *seen, bool late);

#endif
