/* A closer look at a doubtful candidate: the waves round it, and where else the usual QRS would fit.
 *
 * Positions and lengths are in samples at RATE_HZ.
 */
#ifndef EECG_DETECTOR_SCRUTINY_H
#define EECG_DETECTOR_SCRUTINY_H

#include "eecg_detector_evidence.h"

/* Fill the features that eecg_glance and eecg_describe left. */
void eecg_scrutinise(const eecg_qrs_memory *memory, eecg_candidate *candidate);

#endif
