/* The public functions that need no monitor: what is known of each kind of finding. */
#include "eecg_network.h"

static bool is_kind(edgeecg_kind kind) { return kind >= 1 && kind <= EDGEECG_KINDS; }

const char *edgeecg_kind_name(edgeecg_kind kind) {
    const char *name = KIND_NAMES;
    if (!is_kind(kind)) return "";
    for (int before = (int)kind - 1; before; name++) before -= !*name;
    return name;
}

bool edgeecg_looks_for(edgeecg_kind kind) { return is_kind(kind) && MODEL_KINDS >> kind & 1; }
