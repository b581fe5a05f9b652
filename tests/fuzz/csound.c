/* Fuzzes Csound scores and .csd files, on through the scheduler, the renderer and convert. */
#include <string.h>

#include "rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    const bool tagged = size > 0 && memmem(bytes, size, "<Cs", 3) != NULL;
    rig_try((struct trial){bytes, size, tagged ? "input.csd" : "input.sco", .renders = true});
    return 0;
}
