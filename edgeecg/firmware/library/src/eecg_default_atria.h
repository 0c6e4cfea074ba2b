/* P waves: whether there are any, and whether this one is the sinus node's.
 *
 * An early beat's P wave rides on the T wave before it, so the last beat's template is taken away first.
 */
#ifndef EECG_DEFAULT_ATRIA_H
#define EECG_DEFAULT_ATRIA_H

#include "eecg_records.h"

/* The P wave of `beat`, less its slope and the T wave of the template `earlier`, `interval_s` before. */
void eecg_free_p_wave(const float *beat, float interval_s, const float *earlier, float pace_s, float *out);

/* `wave` must hold this beat's P wave, and `scratch` the next one's. */
void eecg_describe_atria(eecg_atria *atria, const float *own, const float *usual,
                         eecg_atrial_features *features);

/* Learn from the beat just described. Only a `usual` one can have come from the atria. */
void eecg_learn_atria(eecg_atria *atria, bool usual, bool hurried);

#endif
