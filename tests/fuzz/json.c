/* Fuzzes JSON scores, on through the scheduler and the renderer. */
#include "rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    rig_try((struct trial){bytes, size, "input.json", .renders = true});
    return 0;
}
