/* The gate: two learned networks that decide which of the detector's candidates are beats.
 *
 * The first stage is cheap, and settles nearly all. The second sees more, and is asked only in doubt.
 */
#ifndef EECG_DETECTOR_GATE_H
#define EECG_DETECTOR_GATE_H

#include "eecg_feature_lists.h"

/* The log odds of a beat, from `features->gate` alone. */
float eecg_first_stage_odds(const eecg_second_stage_features *features);

/* The same, from all the features. */
float eecg_second_stage_odds(const eecg_second_stage_features *features);

#endif
