/* Adds one grain to a block: its source, through its filter, times its envelope, panned. */
#ifndef GRANUM_RENDER_PLAY_H
#define GRANUM_RENDER_PLAY_H

#include "render/desk.h"

/* The block starts at the start of a chunk, and ends with a group. For a tap of a delay line, it
 * may start with any group. */
void play_grain(struct desk *desk, const struct grain *grain, const struct panner *panner,
                const struct block *block);

#endif
