/* Filters and wave tables that are made when a grain first needs them. Threads share them. */
#ifndef GRANUM_RENDER_CACHE_SHARED_TABLES_H
#define GRANUM_RENDER_CACHE_SHARED_TABLES_H

#include "dsp/fft.h"
#include "dsp/fft_resampler.h"
#include "dsp/mipmap.h"
#include "dsp/wavetable.h"
#include "grain/source.h"

struct shared_tables {
    void *_Atomic *slots; /* Each is NULL, or one block for free(). */
    size_t slot_count;
    size_t kind_count; /* Of sources. */
};

void tables_init(struct shared_tables *tables, size_t source_data_count);
void tables_free(struct shared_tables *tables);

const struct resampler *tables_mip_filter(const struct shared_tables *tables, size_t mip_level);
const struct fft_resampler *tables_mip_fft_filter(const struct shared_tables *tables,
                                                  size_t mip_level);
const float *tables_decimator(const struct shared_tables *tables, size_t factor);
const struct fft_plan *tables_fft_plan(const struct shared_tables *tables, size_t size);

/* The window, then its reciprocal, which is held to 10 near the ends. `size` is a power of two. */
const float *tables_hann_window(const struct shared_tables *tables, size_t size);

const struct spectrum *tables_spectrum(const struct shared_tables *tables,
                                       const struct source *source);
const struct wavetable *tables_wave(const struct shared_tables *tables, const struct source *source,
                                    size_t mip_level);

#endif
