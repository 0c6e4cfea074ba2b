/* What main_loop.c needs from your board. board_desktop.c is a stand-in that runs on a computer. */
#ifndef BOARD_H
#define BOARD_H

#include "edgeecg.h"

/* From now on, call on_adc_sample from an interrupt, this many times a second. */
void board_start_adc(int rate_hz);

/* Sleep until an interrupt has been served. False if it is time to shut down. */
bool board_sleep(void);

/* Light a LED, send a packet, or write to a log. */
void board_show_beat(const edgeecg_beat *beat);
void board_show_finding(const edgeecg_finding *finding);
void board_show_heart_rate(float rate_bpm); /* 0 if there is none */

/* In main_loop.c. `lead_off` says that an electrode has lost contact. */
void on_adc_sample(int32_t counts, bool lead_off);

#endif
