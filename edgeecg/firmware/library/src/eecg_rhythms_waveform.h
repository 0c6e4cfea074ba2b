/* Describing a few seconds of the conditioned ECG without looking for beats. */
#ifndef EECG_RHYTHMS_WAVEFORM_H
#define EECG_RHYTHMS_WAVEFORM_H

#include "eecg_feature_lists.h"

/* From WINDOW samples of the ECG row. */
void eecg_describe_waveform(const float *ecg, eecg_waveform_features *features);

#endif
