/* Adds one grain to a block: its source, through its filter, times its envelope, panned. */
#ifndef GRANUM_RENDER_PLAY_H
#define GRANUM_RENDER_PLAY_H

#include "render/desk.h"

/* The block is made of whole groups. */
void play_grain(struct desk *desk, const struct grain *grain, const struct panner *panner,
                const struct block *block);

#endif
