/* The gate: the small learned network that decides which of the detector's candidates are beats. */
#ifndef EECG_DETECTOR_GATE_H
#define EECG_DETECTOR_GATE_H

#include "feature_lists.h"

/* The log odds that the candidate with these features is a beat. */
float eecg_log_odds(const eecg_gate_features *features);

#endif
