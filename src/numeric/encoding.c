/* How samples are stored. */
#include "numeric/encoding.h"

const char *const ENCODING_NAMES[] = {"pcm16", "pcm24", "pcm32", "float", NULL};
