/* A closer look at a doubtful candidate: the waves round it, and where else the usual QRS would fit.
 *
 * Positions and lengths are in samples at RATE_HZ.
 */
#ifndef EECG_DETECTOR_SECOND_STAGE_FEATURES_H
#define EECG_DETECTOR_SECOND_STAGE_FEATURES_H

#include "eecg_detector_evidence.h"

/* Fill the features that eecg_is_plain_beat and eecg_describe left. */
void eecg_describe_second_stage(const eecg_qrs_memory *memory, eecg_candidate *candidate);

#endif
