/* Counts an emulated core's instructions. Unicorn calls it for each block, which Python is far too slow for.
 */
#include <stdint.h>

enum { DEEPEST = 16 };

typedef struct {
    uint64_t function, instructions;
} call;

/* counting.py has the same fields. The arrays have a place for each halfword of the program. */
typedef struct {
    int (*read_register)(void *engine, int number, void *value);
    const uint8_t *code;
    const uint8_t *watched; /* above 0 where a watched function begins */
    uint64_t *spent;        /* in the blocks that begin here */
    call *calls;
    uint64_t room, call_count, link_register, is_thumb, total, depth;
    uint64_t function[DEEPEST], returns_to[DEEPEST], began[DEEPEST];
} counter;

static uint64_t instructions_in(const counter *self, uint64_t address, uint32_t size) {
    if (!self->is_thumb) return size / 4;
    uint64_t count = 0;
    /* The first five bits mark a long one. */
    for (uint64_t at = address; at < address + size; count++) at += self->code[at + 1] >= 0xE8 ? 4 : 2;
    return count;
}

void on_block(void *engine, uint64_t address, uint32_t size, counter *self) {
    while (self->depth && address == self->returns_to[self->depth - 1]) {
        const uint64_t top = --self->depth, place = self->call_count++;
        if (place < self->room)
            self->calls[place] = (call){self->function[top], self->total - self->began[top]};
    }
    if (self->watched[address / 2] && self->depth < DEEPEST) {
        uint64_t link = 0;
        self->read_register(engine, (int)self->link_register, &link);
        self->function[self->depth] = self->watched[address / 2] - 1u;
        self->returns_to[self->depth] = link & ~(uint64_t)1;
        self->began[self->depth++] = self->total;
    }
    const uint64_t count = instructions_in(self, address, size);
    self->total += count;
    self->spent[address / 2] += count;
}
