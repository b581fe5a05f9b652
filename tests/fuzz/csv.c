/* Fuzzes CSV files, as grain lists and as recordings of gestures. */
#include "rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    rig_try((struct trial){bytes, size, "listed.json", {.grains = "input.csv"}, .renders = true});
    rig_try((struct trial){bytes, size, .score = size % 2 == 0 ? "timed.json" : "rated.json"});
    return 0;
}
