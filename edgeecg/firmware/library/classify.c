/* Label a recording on a computer: reads one sample a line, and prints `sample,label` for each beat.
 * With --episodes, it also prints `kind,start,end,open` or `kind,start,end,closed` as those happen.
 * With --unreadable, it prints the unreadable stretches likewise, with `unreadable` for their kind.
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

static void print_beat(void *beat_count, const edgeecg_beat *beat) {
    ++*(long long *)beat_count;
    printf("%lld,%c\n", (long long)beat->sample, beat->label);
    fflush(stdout); /* the input may be live */
}

static void print_episode(void *unused, const edgeecg_episode *episode) {
    static const char *const names[] = {[EDGEECG_AF] = "AF", [EDGEECG_VT] = "VT", [EDGEECG_VF] = "VF"};
    (void)unused;
    printf("%s,%lld,%lld,%s\n", names[episode->kind], (long long)episode->start, (long long)episode->end,
           episode->ongoing ? "open" : "closed");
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
static long long push_input(edgeecg_monitor *monitor) {
    input_line line = {"", 0, 0};
    eecg_centring centring = {{0}, 0, {0}, 0, false};
    long long count = 0;
    for (double value; read_sample(&line, &value); count++) push_centred(&centring, monitor, value);
    settle_offset(&centring, monitor);
    return count;
}

static int fail(const char *message) {
    fprintf(stderr, "error: %s\n", message);
    return BAD_INPUT;
}

static bool has_flag(int argc, char **argv, const char *flag) {
    for (int i = 2; i < argc; i++)
        if (!strcmp(argv[i], flag)) return true;
    return false;
}

int main(int argc, char **argv) {
    edgeecg_monitor monitor;
    long long beat_count = 0;
    double rate_hz;
    const bool episodes = has_flag(argc, argv, "--episodes"),
               unreadable = has_flag(argc, argv, "--unreadable");
    if (argc != 2 + episodes + unreadable || !parse_number(argv[1], &rate_hz)) {
        fputs("usage: classify RATE_HZ [--episodes] [--unreadable] < samples.txt\n", stderr);
        return WRONG_CALL;
    }
    if (!edgeecg_init(&monitor, (float)rate_hz, edgeecg_builtin_network, print_beat, &beat_count)) {
        fprintf(stderr, "error: the rate must be from %d to %d Hz, not %g\n", EDGEECG_LOWEST_RATE_HZ,
                EDGEECG_HIGHEST_RATE_HZ, rate_hz);
        return BAD_INPUT;
    }
    if (episodes && !edgeecg_watch_episodes(&monitor, print_episode))
        fputs("warning: rhythms are not looked for, as this model has no rhythm output\n", stderr);
    if (unreadable) edgeecg_watch_unreadable(&monitor, print_unreadable);
    const long long sample_count = push_input(&monitor);
    edgeecg_flush(&monitor);
    if (episodes) print_status(&monitor);
    if (ferror(stdin)) return fail("cannot read the input");
    if (ferror(stdout)) return fail("cannot write the beats");
    if (!sample_count) return fail("there are no samples: give one a line on standard input");
    if (!beat_count) fputs("warning: no heartbeat found: check the electrodes and the rate\n", stderr);
    return 0;
}

#endif
