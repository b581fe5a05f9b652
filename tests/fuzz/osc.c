/* Fuzzes OSC logs, as streams, as targets of evolution, and as gestures. */
#include "base/memory.h"
#include "rig.h"

int LLVMFuzzerTestOneInput(const uint8_t *bytes, size_t size)
{
    static const char *const scores[] = {"streams.json", "evograin.json", "mapper.json",
                                         "address.json"};
    for (size_t i = 0; i < COUNT_OF(scores); i++) {
        rig_try((struct trial){bytes, size, .score = scores[i]});
    }
    return 0;
}
