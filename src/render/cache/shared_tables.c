/* Tables that are made when a grain first needs them. */
#include "render/cache/shared_tables.h"

#include <stdatomic.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/memory.h"
#include "numeric/portable_math.h"

/* The slots hold the mip filters in both forms, the decimators, and then each wave's spectrum and
 * mip levels. The waves of the kinds of source come before those of the score's source data. */
enum {
    FFT_FILTERS = MIP_LEVELS,
    DECIMATORS = FFT_FILTERS + MIP_LEVELS,
    FFT_PLANS = DECIMATORS + LIMIT_OVERSAMPLING + 1, /* By the logarithm of their size. */
    WINDOWS = FFT_PLANS + 32,
    WAVES = WINDOWS + 32,
    SLOTS_PER_WAVE = 1 + MIP_LEVELS
};

void tables_init(struct shared_tables *tables, size_t source_data_count)
{
    tables->kind_count = source_kind_index(NULL);
    tables->slot_count = WAVES + (tables->kind_count + source_data_count) * SLOTS_PER_WAVE;
    tables->slots = memory_new(tables->slot_count, sizeof *tables->slots);
}

void tables_free(struct shared_tables *tables)
{
    for (size_t i = 0; i < tables->slot_count; i++) {
        free(tables->slots[i]);
    }
    free((void *)tables->slots);
    *tables = (struct shared_tables){0};
}

/* Stores a finished table in its slot. Two threads may make the same table at once: the first wins,
 * and the other frees its equal copy. A slot is atomic and is set only once, and a table never
 * changes, so readers need no lock. */
static const void *publish(const struct shared_tables *tables, size_t slot, void *made)
{
    void *earlier = NULL;
    if (atomic_compare_exchange_strong(&tables->slots[slot], &earlier, made)) {
        return made;
    }
    free(made);
    return earlier;
}

const struct resampler *tables_mip_filter(const struct shared_tables *tables, size_t mip_level)
{
    const void *table = tables->slots[mip_level];
    return table != NULL ? table : publish(tables, mip_level, mip_design_filter(mip_level));
}

const struct fft_resampler *tables_mip_fft_filter(const struct shared_tables *tables,
                                                  size_t mip_level)
{
    const size_t slot = FFT_FILTERS + mip_level;
    const void *table = tables->slots[slot];
    return table != NULL
               ? table
               : publish(tables, slot, fft_resampler_new(tables_mip_filter(tables, mip_level)));
}

const float *tables_decimator(const struct shared_tables *tables, size_t factor)
{
    const void *table = tables->slots[DECIMATORS + factor];
    return table != NULL ? table : publish(tables, DECIMATORS + factor, design_decimator(factor));
}

const struct fft_plan *tables_fft_plan(const struct shared_tables *tables, size_t size)
{
    const size_t slot = FFT_PLANS + (size_t)__builtin_ctzl(size);
    const void *table = tables->slots[slot];
    return table != NULL ? table : publish(tables, slot, fft_plan_new(size));
}

static float *window_new(size_t size)
{
    float *window = memory_aligned(2 * size, sizeof *window);
    for (size_t i = 0; i < size; i++) {
        const double level = (1 - portable_cos_turns((double)i / (double)size)) / 2;
        window[i] = (float)level;
        window[size + i] = (float)(1 / max_double(level, 0.1));
    }
    return window;
}

const float *tables_hann_window(const struct shared_tables *tables, size_t size)
{
    const size_t slot = WINDOWS + (size_t)__builtin_ctzl(size);
    const void *table = tables->slots[slot];
    return table != NULL ? table : publish(tables, slot, window_new(size));
}

static size_t wave_slot(const struct shared_tables *tables, const struct source *source)
{
    return WAVES + (source->data != NULL ? tables->kind_count + source->data->id
                                         : source_kind_index(source->kind)) *
                       SLOTS_PER_WAVE;
}

const struct spectrum *tables_spectrum(const struct shared_tables *tables,
                                       const struct source *source)
{
    const void *table = tables->slots[wave_slot(tables, source)];
    return table != NULL
               ? table
               : publish(tables, wave_slot(tables, source), source->kind->spectrum(source));
}

const struct wavetable *tables_wave(const struct shared_tables *tables, const struct source *source,
                                    size_t mip_level)
{
    const size_t slot = wave_slot(tables, source) + 1 + mip_level;
    const void *table = tables->slots[slot];
    return table != NULL
               ? table
               : publish(tables, slot, wavetable_new(tables_spectrum(tables, source), mip_level));
}
