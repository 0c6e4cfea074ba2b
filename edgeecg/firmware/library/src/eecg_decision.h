/* From the network's output to a label and its confidence. */
#ifndef EECG_DECISION_H
#define EECG_DECISION_H

#include "edgeecg.h"

/* Label a beat from its own output alone. Returns its AF flag, or 0 if the model has none. */
float eecg_choose(const int8_t *output, edgeecg_beat *beat);

/* For a beat in fibrillation: turn S into N, with the confidence of the two together. */
void eecg_withdraw_s(const int8_t *output, edgeecg_beat *beat);

/* For a beat in ventricular fibrillation, where none is conducted: turn all but V and F into Q. */
void eecg_withdraw_conducted(edgeecg_beat *beat);

/* Follow the stream's `doubt` about its N labels, which starts at 0, and lower an S label's confidence by it. */
void eecg_discount_s(float *doubt, edgeecg_beat *beat);

#endif
