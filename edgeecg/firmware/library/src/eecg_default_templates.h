/* The wearer's own beat shapes: a bank of TEMPLATES running templates, of which one is the usual beat. */
#ifndef EECG_DEFAULT_TEMPLATES_H
#define EECG_DEFAULT_TEMPLATES_H

#include "eecg_records.h"
#include "eecg_default_waves.h"

float eecg_sum_shares(const eecg_template *bank);

/* Add a beat to the template that it matches, or start one in place of the rarest. Returns its place. */
int eecg_file_beat(eecg_template *bank, const float *beat, float earliness);

/* The commonest shape, unless it is wide or comes early: in bigeminy half the beats are ventricular. */
int eecg_usual_template(const eecg_template *bank);

/* How far a beat is from the nearest common, punctual, narrow shape. Posture can give several. */
float eecg_distance_from_normal(const eecg_template *bank, int usual, const float *beat);

#endif
