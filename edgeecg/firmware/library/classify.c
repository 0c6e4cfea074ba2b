/* Label a recording on a computer: reads one sample a line, and prints `sample,label` for each beat.
 * Each flag adds lines as things happen, with times in samples and `open` or `closed` as their last field:
 *
 *   --findings    finding,KIND,START,END,BEATS,RATE_BPM,open    and first a not_looked_for,KIND for each such
 *   --episodes    KIND,START,END,open                           for AF, VT and VF, and last the status
 *   --unreadable  unreadable,START,END,open
 *   --heart-rate  heart_rate,SAMPLE,RATE_BPM                    once a second
 *
 * A count or a rate that does not exist is empty. --slow and --fast set the limits of the heart rate.
 */
#include "src/eecg_hosted.h"

#ifdef EECG_HOSTED

#include <ctype.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { BAD_INPUT = 1, WRONG_CALL = 2, LONGEST_LINE = 255 };

typedef struct {
    char text[LONGEST_LINE + 1];
    long long number;
    int ended_with;
} input_line;

typedef struct {
    double rate_hz, slow_bpm, fast_bpm;
    bool findings, episodes, unreadable, heart_rate;
} options;

static void print_beat(void *beat_count, const edgeecg_beat *beat) {
    ++*(long long *)beat_count;
    printf("%lld,%c\n", (long long)beat->sample, beat->label);
    fflush(stdout); /* the input may be live */
}

static void print_rate(float rate_bpm) {
    if (rate_bpm > 0) printf("%.1f", (double)rate_bpm);
}

static void print_finding(void *unused, const edgeecg_finding *finding) {
    (void)unused;
    printf("finding,%s,%lld,%lld,", edgeecg_kind_name(finding->kind), (long long)finding->start,
           (long long)finding->end);
    if (finding->beats) printf("%ld", (long)finding->beats);
    putchar(',');
    print_rate(finding->rate_bpm);
    printf(",%s\n", finding->ongoing ? "open" : "closed");
    fflush(stdout);
}

static void print_episode(void *unused, const edgeecg_episode *episode) {
    (void)unused;
    printf("%s,%lld,%lld,%s\n", edgeecg_kind_name(episode->kind), (long long)episode->start,
           (long long)episode->end, episode->ongoing ? "open" : "closed");
    fflush(stdout);
}

static void print_heart_rate(const edgeecg_monitor *monitor, long long sample) {
    printf("heart_rate,%lld,", sample);
    print_rate(edgeecg_heart_rate_bpm(monitor));
    putchar('\n');
    fflush(stdout);
}

static void print_unreadable(void *unused, const edgeecg_stretch *stretch) {
    (void)unused;
    printf("unreadable,%lld,%lld,%s\n", (long long)stretch->start, (long long)stretch->end,
           stretch->ongoing ? "open" : "closed");
    fflush(stdout);
}

static void print_status(const edgeecg_monitor *monitor) {
    static const char *const names[] = {[EDGEECG_NOT_LOOKED_FOR] = "not_looked_for",
                                        [EDGEECG_NOT_JUDGED] = "not_judged",
                                        [EDGEECG_JUDGED] = "judged"};
    printf("rhythm,%s,This is no diagnosis and no alarm.\n", names[edgeecg_rhythm_status(monitor)]);
    fflush(stdout);
}

static bool is_blank(const char *text) {
    while (isspace((unsigned char)*text)) text++;
    return !*text;
}

static bool parse_number(const char *text, double *number) {
    char *rest;
    *number = strtod(text, &rest);
    return rest != text && is_blank(rest);
}

static void refuse(const input_line *line, const char *complaint) {
    fprintf(stderr, "error: line %lld %s\n", line->number, complaint);
    exit(BAD_INPUT);
}

/* A line ends with LF, CR or both. False at the end of the input. */
static bool read_line(input_line *line) {
    int length = 0, character = getchar();
    if (line->ended_with == '\r' && character == '\n') character = getchar();
    line->number++;
    for (; character != EOF && character != '\n' && character != '\r'; character = getchar()) {
        if (!character) refuse(line, "is binary or UTF-16: save the samples as plain text");
        if (length == LONGEST_LINE) refuse(line, "is too long: give one sample a line");
        line->text[length++] = (char)character;
    }
    line->text[length] = '\0';
    line->ended_with = character;
    return length || character != EOF;
}

/* False at the end of the input. */
static bool read_sample(input_line *line, double *value) {
    static const char byte_order_mark[] = "\xEF\xBB\xBF";
    while (read_line(line)) {
        const char *text = line->text;
        if (line->number == 1 && !strncmp(text, byte_order_mark, 3)) text += 3;
        if (is_blank(text)) continue;
        if (!parse_number(text, value))
            refuse(line, "is not a number: give one sample a line, such as -0.25 or nan, and no header");
        return true;
    }
    return false;
}

/* Returns how many samples there were. */
static long long push_input(edgeecg_monitor *monitor, const options *asked) {
    input_line line = {"", 0, 0};
    eecg_centring centring = {{0}, 0, {0}, 0, false};
    long long count = 0, second = 1;
    for (double value; read_sample(&line, &value);) {
        push_centred(&centring, monitor, &value, 1);
        if ((double)++count < (double)second * asked->rate_hz) continue;
        second++;
        if (asked->heart_rate) print_heart_rate(monitor, count);
    }
    settle_offset(&centring, monitor);
    return count;
}

static int fail(const char *message) {
    fprintf(stderr, "error: %s\n", message);
    return BAD_INPUT;
}

/* False if they are not as the usage says. */
static bool parse_options(int argc, char **argv, options *asked) {
    if (argc < 2 || !parse_number(argv[1], &asked->rate_hz)) return false;
    for (int i = 2; i < argc; i++) {
        const char *flag = argv[i];
        bool *wanted = !strcmp(flag, "--findings")     ? &asked->findings
                       : !strcmp(flag, "--episodes")   ? &asked->episodes
                       : !strcmp(flag, "--unreadable") ? &asked->unreadable
                       : !strcmp(flag, "--heart-rate") ? &asked->heart_rate
                                                       : NULL;
        double *limit = !strcmp(flag, "--slow")   ? &asked->slow_bpm
                        : !strcmp(flag, "--fast") ? &asked->fast_bpm
                                                  : NULL;
        if (wanted)
            *wanted = true;
        else if (!limit || ++i == argc || !parse_number(argv[i], limit))
            return false;
    }
    return true;
}

/* False, with a message, if the options are refused. */
static bool start(edgeecg_monitor *monitor, const options *asked, long long *beat_count) {
    if (!edgeecg_init(monitor, (float)asked->rate_hz, edgeecg_builtin_network, print_beat, beat_count)) {
        fprintf(stderr, "error: the rate must be from %d to %d Hz, not %g\n", EDGEECG_LOWEST_RATE_HZ,
                EDGEECG_HIGHEST_RATE_HZ, asked->rate_hz);
        return false;
    }
    if (!edgeecg_set_rate_limits(monitor, (float)asked->slow_bpm, (float)asked->fast_bpm)) {
        fprintf(stderr, "error: --slow and --fast must be from %g to %g a minute, with the slow one lower\n",
                (double)EDGEECG_LOWEST_LIMIT_BPM, (double)EDGEECG_HIGHEST_LIMIT_BPM);
        return false;
    }
    if (asked->findings) edgeecg_watch_findings(monitor, print_finding);
    if (asked->episodes) edgeecg_watch_episodes(monitor, print_episode);
    if (asked->unreadable) edgeecg_watch_unreadable(monitor, print_unreadable);
    if (asked->episodes && !edgeecg_looks_for(EDGEECG_AF))
        fputs("warning: AF is not looked for, with no AF flag and no rhythm network\n", stderr);
    for (int kind = 1; asked->findings && kind <= EDGEECG_KINDS; kind++)
        if (!edgeecg_looks_for((edgeecg_kind)kind))
            printf("not_looked_for,%s\n", edgeecg_kind_name((edgeecg_kind)kind));
    return true;
}

int main(int argc, char **argv) {
    edgeecg_monitor monitor;
    long long beat_count = 0;
    options asked = {0, EDGEECG_SLOW_BPM, EDGEECG_FAST_BPM, false, false, false, false};
    if (!parse_options(argc, argv, &asked)) {
        fputs(
            "usage: classify RATE_HZ [--findings] [--episodes] [--unreadable] [--heart-rate] [--slow BPM] "
            "[--fast BPM] < samples.txt\n",
            stderr);
        return WRONG_CALL;
    }
    if (!start(&monitor, &asked, &beat_count)) return BAD_INPUT;
    const long long sample_count = push_input(&monitor, &asked);
    edgeecg_flush(&monitor);
    if (asked.episodes) print_status(&monitor);
    if (ferror(stdin)) return fail("cannot read the input");
    if (ferror(stdout)) return fail("cannot write the beats");
    if (!sample_count) return fail("there are no samples: give one a line on standard input");
    if (!beat_count) fputs("warning: no heartbeat found: check the electrodes and the rate\n", stderr);
    if (*objection_to(&monitor)) fprintf(stderr, "warning: %s\n", objection_to(&monitor));
    return 0;
}

#endif
