/* The public functions that save and restore what was learned of the wearer.
 *
 * A saved state is a header, the members that LEARNED names, and the CRC-32 of all that, in the core's own
 * byte order. Raise SAVED_VERSION, and go on reading the earlier ones, when any of those members changes.
 */
#include "eecg_stream.h"

#define MAGIC 0x47434545u /* "EECG" on a little-endian core */
#define SAVED_VERSION 1

typedef struct {
    uint32_t magic, version, size;
    uint32_t frontend; /* FRONTEND_ID */
} header;

#define SIZE_OF(member) sizeof(((eecg_stream *)0)->member)
#define PLUS_SIZE_OF(member) +SIZE_OF(member)
#define PART(member) {offsetof(eecg_stream, member), SIZE_OF(member)},

static const struct {
    size_t offset, size;
} parts[] = {LEARNED(PART)};

enum { CHECKED_BYTES = sizeof(header) LEARNED(PLUS_SIZE_OF), SAVED_BYTES = CHECKED_BYTES + sizeof(uint32_t) };
STATIC_ASSERT(the_header_gives_the_size, SAVED_BYTES == EDGEECG_SAVED_BYTES);

static const header ours = {MAGIC, SAVED_VERSION, SAVED_BYTES, FRONTEND_ID};

/* As zlib's. */
static uint32_t crc32_of(const unsigned char *bytes, size_t count) {
    uint32_t crc = UINT32_MAX;
    ROLLED while (count--) {
        crc ^= *bytes++;
        ROLLED for (int bit = 0; bit < 8; bit++) crc = crc >> 1 ^ (crc & 1 ? 0xEDB88320u : 0);
    }
    return ~crc;
}

size_t edgeecg_save(const edgeecg_monitor *monitor, void *saved, size_t room) {
    const eecg_stream *self = (const eecg_stream *)monitor;
    if (!self->started || !self->knows_wearer || !is_ecg(&self->check) || room < SAVED_BYTES) return 0;
    unsigned char *next = saved;
    memcpy(next, &ours, sizeof ours);
    next += sizeof ours;
    ROLLED for (size_t i = 0; i < sizeof parts / sizeof *parts; next += parts[i++].size) {
        memcpy(next, monitor->bytes + parts[i].offset, parts[i].size);
    }
    const uint32_t crc = crc32_of(saved, CHECKED_BYTES);
    memcpy(next, &crc, sizeof crc);
    return SAVED_BYTES;
}

/* Every version is to begin with the same header and end with its checksum. */
static edgeecg_restored check(const unsigned char *saved, size_t size) {
    header theirs;
    uint32_t crc;
    if (size < sizeof theirs) return EDGEECG_DAMAGED;
    memcpy(&theirs, saved, sizeof theirs);
    if (theirs.magic != MAGIC || theirs.size < sizeof theirs || theirs.size > size) return EDGEECG_DAMAGED;
    memcpy(&crc, saved + theirs.size - sizeof crc, sizeof crc);
    if (crc != crc32_of(saved, theirs.size - sizeof crc)) return EDGEECG_DAMAGED;
    const bool same =
        theirs.version == ours.version && theirs.size == ours.size && theirs.frontend == ours.frontend;
    return same ? EDGEECG_RESTORED : EDGEECG_FOREIGN;
}

edgeecg_restored edgeecg_restore(edgeecg_monitor *monitor, const void *saved, size_t size) {
    eecg_stream *self = (eecg_stream *)monitor;
    if (!self->running || self->pushed_before || segment_has_samples(self)) return EDGEECG_TOO_LATE;
    const edgeecg_restored verdict = check(saved, size);
    if (verdict != EDGEECG_RESTORED) return verdict;
    const unsigned char *next = (const unsigned char *)saved + sizeof ours;
    ROLLED for (size_t i = 0; i < sizeof parts / sizeof *parts; next += parts[i++].size) {
        memcpy(monitor->bytes + parts[i].offset, next, parts[i].size);
    }
    self->knows_wearer = true;
    self->opening_end = 0;
    eecg_detector_start(&self->finder.detector, true);
    return EDGEECG_RESTORED;
}
