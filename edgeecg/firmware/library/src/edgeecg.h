/* edgeecg: push the samples of a single-lead ECG, and get labelled heartbeats and episodes of AF, VT and VF.
 * They are no diagnosis and no alarm.
 *
 * C99, with no heap and no globals. Monitors are independent, but each is for one thread at a time.
 */
#ifndef EDGEECG_H
#define EDGEECG_H

#include <limits.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#if INT_MAX < 2147483647
#error "edgeecg needs a 32-bit int: use a 32-bit board, such as a Cortex-M or an ESP32, not an AVR or MSP430"
#endif

#ifdef __cplusplus
extern "C" {
#endif

#define EDGEECG_LOWEST_RATE_HZ 50
#define EDGEECG_HIGHEST_RATE_HZ 4096

/* All the state of one stream. Its contents are private, and its size varies by model and release. */
typedef union {
    unsigned char bytes[23552];
    int64_t aligned_as_integer;
    void *aligned_as_pointer;
} edgeecg_monitor;

typedef struct {
    int64_t sample;   /* the R peak, counting from 0 at the first sample pushed */
    float confidence; /* the label's probability, or 0 for a beat that could not be judged */
    char label;       /* one of the model's classes, such as 'N', 'S', 'V' or 'F', or 'Q' if not judged */
} edgeecg_beat;

/* Receives each beat, in order, from inside edgeecg_push or edgeecg_flush. It must not call those. */
typedef void edgeecg_on_beat(void *context, const edgeecg_beat *beat);

/* Runs the model on one beat. `input` holds the int8 input tensors one after another, in the model's
 * order, and `output` receives the int8 output tensor: the classes, then any flags.
 * On false, the beat is labelled 'Q'. */
typedef bool edgeecg_network(void *context, const int8_t *input, int8_t *output);

/* The model as generated C, with the same output as TFLite Micro, bit for bit. */
bool edgeecg_builtin_network(void *context, const int8_t *input, int8_t *output);

/* Start a stream. `network` is edgeecg_builtin_network, or your own call into an interpreter. Both
 * functions are handed `context`. Returns false if either is NULL or the rate is outside the limits. */
bool edgeecg_init(edgeecg_monitor *monitor, float rate_hz, edgeecg_network *network, edgeecg_on_beat *on_beat,
                  void *context);

/* Take any number of samples, in any unit and either polarity, with NAN for each one that is missing.
 * A beat is reported within 3 s. The first ones come close together, about 8 s in. */
void edgeecg_push(edgeecg_monitor *monitor, const float *samples, size_t count);

/* End the stream, and report the beats still pending. Samples are then ignored until edgeecg_init. */
void edgeecg_flush(edgeecg_monitor *monitor);

/* Atrial fibrillation, ventricular tachycardia and ventricular fibrillation, in order of rank. */
typedef enum { EDGEECG_AF = 1, EDGEECG_VT, EDGEECG_VF } edgeecg_kind;

typedef struct {
    int64_t start,
        end; /* in samples, as a beat's. While it is ongoing, `end` is as far as the evidence goes */
    edgeecg_kind kind;
    bool ongoing;
} edgeecg_episode;

/* Receives each episode twice: when it opens, and when it closes, before the next opens. One that gives way
 * wholly to a higher rank closes with `end` at `start`, and is void. It is called as edgeecg_on_beat is. */
typedef void edgeecg_on_episode(void *context, const edgeecg_episode *episode);

/* Ask for episodes, after edgeecg_init and before the first push. `on_episode` is handed the same context.
 * Returns false if none will ever come, because the model has no rhythm output or edgeecg_init failed. */
bool edgeecg_watch_episodes(edgeecg_monitor *monitor, edgeecg_on_episode *on_episode);

/* Writes the episode that is open, with its end so far. Returns false if there is none. */
bool edgeecg_open_episode(const edgeecg_monitor *monitor, edgeecg_episode *episode);

typedef enum {
    EDGEECG_NOT_LOOKED_FOR, /* the model has no rhythm output */
    EDGEECG_NOT_JUDGED,     /* the signal is too short or too noisy */
    EDGEECG_JUDGED
} edgeecg_status;

/* What it means if no episode has come since edgeecg_init. It may be asked after edgeecg_flush too. */
edgeecg_status edgeecg_rhythm_status(const edgeecg_monitor *monitor);

/* A stretch without a usable signal: missing samples, or no beats where the heart has not merely paused. */
typedef struct {
    int64_t start, end; /* in samples, with `end` just past it. While it is ongoing, either may yet move */
    bool ongoing;
} edgeecg_stretch;

/* Receives each stretch twice, and is called as edgeecg_on_beat is. From the one call to the other, a device
 * may ask its wearer to check the electrodes.
 * It opens within 0.4 s of missing samples, and otherwise with the next beat or after 11 s without one.
 * It closes, before the next opens, once beats are back and VT and VF are ruled out: about 4 s after its end.
 * One that was VT or VF throughout closes with `end` at `start`, and is void. */
typedef void edgeecg_on_unreadable(void *context, const edgeecg_stretch *stretch);

/* Ask for them, with any model. `on_unreadable` is handed the same context.
 * Returns false unless it is called after edgeecg_init and before the first push. */
bool edgeecg_watch_unreadable(edgeecg_monitor *monitor, edgeecg_on_unreadable *on_unreadable);

#ifdef __cplusplus
}
#endif

#endif
