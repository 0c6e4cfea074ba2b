/* How one beat's shape stands against the wearer's own, and how much those shapes ordinarily vary. */
#ifndef EECG_DEFAULT_SHAPE_H
#define EECG_DEFAULT_SHAPE_H

#include "eecg_records.h"
#include "eecg_default_templates.h"

/* Fill the features, and the findings of the comparison. */
void eecg_describe_shape(const eecg_template *bank, const eecg_habits *habits, eecg_comparison *seen,
                         eecg_shape_features *features);

/* Write the beat and the usual one in turn, scaled and turned by the usual QRS: 2 * WAVE floats. */
void eecg_draw_waves(const eecg_template *bank, eecg_habits *habits, const eecg_comparison *seen,
                     float *wave);

/* Learn from a beat that has been described. `late` says that it kept the heart waiting. */
void eecg_learn_shape(eecg_habits *habits, const eecg_comparison *seen, bool late);

#endif
