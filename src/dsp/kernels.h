/* The renderer's inner loops (kernels), as one table of functions for each vector level.
 *
 * Every level gives the same bits: lanes hold consecutive frames, and each lane does the same
 * operations in the same order at any width. Kernels work on whole groups of frames, at any
 * alignment. They allocate nothing and keep no state. */
#ifndef GRANUM_DSP_KERNELS_H
#define GRANUM_DSP_KERNELS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "audio/quality.h"
#include "base/cpu.h"

enum {
    GROUP = 16,
    RESYNC_FRAMES = 2048, /* Running sums start afresh at each multiple of this in the file. */
    MAX_RUN_FRAMES = RESYNC_FRAMES + 4 * GROUP, /* In one call of sinusoid(). */
    READ_REACH = 40, /* Readers may touch this many samples on either side of a position. */
    /* Samples a frame, up to which read_steady() finds a vector's taps together. */
    MAX_FUSED_STEP = 2,
    READ_AHEAD_FRAMES = 192, /* Readers prefetch for all but so many of their first frames. */
    FIR_TAPS = 2 * GROUP,
    RESAMPLE_GROUPS = 8, /* resample() makes so many at a time, and may end with half as many. */
};

/* A reader is an `enum quality`, or SINC_BY_WEIGHTS. That has QUALITY_SINC's polynomials but rounds
 * differently: it first works out each tap's weight, which two channels can share. */
enum { SINC_BY_WEIGHTS = QUALITY_SINC + 1, READERS };

/* A shorter envelope or segment counts as this long, which avoids dividing by zero. */
#define MIN_ENVELOPE_FRAMES 1e-6

/* Starts to bring a sample into the CPU's cache. It is only a hint, so the sample need not exist.
 */
static inline void prefetch_sample(const float *samples, int64_t index)
{
    /* NOLINTNEXTLINE(performance-no-int-to-ptr): a pointer may not be stepped outside its array. */
    __builtin_prefetch((const void *)((uintptr_t)samples + (uintptr_t)index * sizeof *samples));
}

/* The phase of a steady sine. A turn is 2^32, so a phase wraps by overflowing. */
struct oscillator_phase {
    uint32_t phase; /* At the start of group 0. */
    uint32_t frame_step;
    uint32_t group_step;
    /* What rounding took from group_step, which would add up over a long grain. */
    float group_rest;
};

struct sinusoid {
    struct oscillator_phase oscillator;
    int32_t first_group;
    float level;
    float bias;
    /* The level is multiplied by 2^(fade_start + fade_step x the frames since group 0). If the step
     * is 0, the start must be too. */
    float fade_start;
    float fade_step;
    bool adds; /* Add to the output, in place of overwriting it. `bias` is then unused. */
};

/* A read position that moves at a steady speed. Position and step are 32.32 fixed point: the upper
 * half is a sample's index, and the lower the fraction of the way to the next. Integer sums are
 * exact, so a frame's position is the same however it is reached. */
struct phase_accumulator {
    uint64_t position;
    int64_t step;
    uint32_t period; /* A loop's samples, or 0. The position and the step's size are less. */
};

/* A read position whose speed is multiplied by the same factor in each frame: a glissando. */
struct glide {
    double position;
    double speed;
    double growth;      /* Of the speed, over a group. */
    double advance;     /* Over a group, at a speed of 1. */
    float lane[GROUP];  /* The advance to each frame of a group. */
    size_t skip_groups; /* Before the first that is written. */
    uint32_t period;
};

/* Where each frame reads: the two halves of a 32.32 position. The fraction alone is a phase. */
struct positions {
    int32_t *sample_index;
    uint32_t *fraction;
};

/* base + size f(start + step (offset + frame)), where the kernel decides f. */
struct ramp_run {
    float offset;
    float start;
    float step;
    float base;
    float size;
};

enum ramp_shape {
    RAMP_SHAPE_LINEAR,   /* x */
    RAMP_SHAPE_SQUARE,   /* x^2 */
    RAMP_SHAPE_RISE,     /* 2^x - 1 */
    RAMP_SHAPE_DECAY,    /* 2^x */
    RAMP_SHAPE_GAUSSIAN, /* 2^(-x^2) - 1 */
    RAMP_SHAPE_FLOOR,    /* floor(x) */
    RAMP_SHAPES,
    RAMP_SHAPE_SINE = RAMP_SHAPES /* sin(2 pi x), which takes sinusoid() in place of a ramp(). */
};

/* A crossfade's weight: the smaller of two linear ramps, clamped to 0 to 1, times a gain. */
struct fade {
    float offset;
    float start[2];
    float step[2];
    float gain;
};

/* The sum over k below `harmonics` of chroma^k cos((k + 1) phase), times a gain. */
struct pulse {
    uint32_t harmonics;
    float chroma_rest; /* 1 - chroma */
    float last;        /* chroma^harmonics */
    float last_rest;   /* 1 - last. Both differences are taken in double precision. */
    float gain;
};

/* A two-pole filter's response over one group. */
struct two_pole {
    float impulse[2 * GROUP];   /* GROUP zeros, then the output after an impulse. */
    float from_state[2][GROUP]; /* The output after each unit state. */
    float to_state[2][GROUP];   /* The state at the end, after an impulse in each frame. */
    double carry[2][2];         /* The state at the end, after each unit state. */
};

/* Makes each group of outputs from the next `stride` inputs and those around them. */
struct resampler {
    const float *taps; /* For each input, its weight in each of the GROUP outputs. */
    size_t inputs;
    size_t stride;
};

/* The inputs that it takes on each side of those. */
static inline size_t resampler_reach(const struct resampler *resampler)
{
    return (resampler->inputs - resampler->stride) / 2;
}

/* A channel that a grain sounds in, and its gain there. */
struct route {
    size_t channel;
    float gain;
};

/* dsp/fft_resampler.h */
struct fft_resampler;

/* dsp/grain_batch.h */
struct batch_plan;
struct grain_batch;

/* Complex numbers, with their real and imaginary parts apart so that vectors hold like with like.
 */
struct bins {
    float *re;
    float *im;
};

/* The twiddle factors for one size of transform. dsp/fft.h makes it. */
struct fft_plan {
    size_t size;
    struct bins column;  /* For the transforms down the columns. */
    struct bins between; /* Between the first of those and the second. */
    struct bins real;    /* To part the even frames from the odd. */
};

struct kernels {
    void (*sinusoid)(float *out, size_t frames, const struct sinusoid *sinusoid);
    /* The sine of each phase plus `depth` x the modulator, in turns. The modulator may be NULL. */
    void (*sine)(float *out, size_t frames, const uint32_t *phase, const float *modulator,
                 float depth);
    void (*pulse)(float *out, size_t frames, const uint32_t *phase, const struct pulse *pulse);
    /* Uniform from -1 to 1: a hash of the key and each frame's number. */
    void (*noise)(float *out, size_t frames, uint64_t key, uint32_t first);

    /* These two write each frame's read position, and confine() clamps its index. */
    void (*advance)(struct positions out, size_t frames,
                    const struct phase_accumulator *accumulator);
    void (*glide)(struct positions out, size_t frames, const struct glide *glide);
    void (*confine)(int32_t *sample_index, size_t frames, int32_t lowest, int32_t highest);
    /* Reads at each position less `origin`. A sinc needs samples made by dsp/mipmap.h. */
    void (*read[READERS])(float *out, size_t frames, const float *samples, struct positions at,
                          int32_t origin);
    /* advance() and read() in one pass, with the same bits. The step is no more than MAX_FUSED_STEP
     * either way, and any period is longer than GROUP such steps. */
    void (*read_steady[READERS])(float *out, size_t frames, const float *samples,
                                 const struct phase_accumulator *accumulator);
    /* read_steady[SINC_BY_WEIGHTS] for two channels. */
    void (*read_steady_pair)(float *const out[2], size_t frames, const float *const samples[2],
                             const struct phase_accumulator *accumulator);
    void (*resample)(float *out, size_t groups, const float *in, const struct resampler *resampler);
    /* Likewise in whole sections. `in` starts fft_resampler_reach() before the first output. */
    void (*fft_resample)(float *out, size_t sections, const float *in,
                         const struct fft_resampler *resampler);

    void (*ramp[RAMP_SHAPES])(float *out, size_t frames, const struct ramp_run *ramp);
    /* In the first group, frames before `first` become those of `before`. In the last, frames from
     * `end` on become 0. */
    void (*trim)(float *out, size_t frames, const float *before, int32_t first, int32_t end);

    void (*filter)(float *sound, size_t frames, const struct two_pole *filter, double state[2]);
    /* Adds the sum over k of taps[k] in[frame + k]. */
    void (*convolve)(float *out, size_t frames, const float *in, const float taps[FIR_TAPS]);

    /* Multiplies by bias + gain x factor, or by the gain alone if `factor` is NULL. */
    void (*scale)(float *sound, size_t frames, const float *factor, float gain, float bias);
    void (*blend)(float *out, size_t frames, const float *in, const struct fade *fade);
    /* Adds sound x envelope x gain to each route's channel; channels are `stride` floats apart. */
    void (*mix)(float *out, size_t stride, size_t frames, const float *sound, const float *envelope,
                const struct route *routes, size_t route_count);
    void (*plan_batch)(struct batch_plan *plan, const struct grain_batch *batch);
    /* Draws each grain's envelope as it adds the grain to the block. They are added in order. */
    void (*mix_batch)(const struct batch_plan *plan, const struct grain_batch *batch);

    /* Bin k becomes the sum over n of in[n] e^(-2 pi i k n / size), for k from 0 to size / 2. The
     * rest of the last group becomes 0. dsp/fft.h gives the sizes of the arrays. */
    void (*fft)(struct bins out, const float *in, const struct fft_plan *plan, float *scratch);
    /* Undoes it, scale and all. The first and last bins are taken to be real. */
    void (*inverse_fft)(float *out, struct bins in, const struct fft_plan *plan, float *scratch);
    /* Adds a b to each bin, or a conj(b) if `conjugate`. */
    void (*add_product)(struct bins out, size_t count, struct bins a, struct bins b,
                        bool conjugate);
    /* Adds each bin's squared magnitude. */
    void (*add_power)(float *out, size_t count, struct bins in);

    /* (in - offset) x window */
    void (*taper)(float *out, size_t count, const float *in, const float *window, float offset);
    float (*dot)(const float *a, const float *b, size_t count); /* The sum of the products. */
    void (*root)(float *out, size_t count, const float *in);    /* The square root. */
    /* log2(in + offset), to within 0.0001. The sum must be positive and not subnormal. */
    void (*log2)(float *out, size_t count, const float *in, float offset);

    /* The largest magnitude, or one that is not finite. It takes any number of frames. */
    float (*peak)(const float *sound, size_t frames);
    /* Rounds sound x scale + dither, within the range of -scale to below scale. */
    void (*quantize)(int32_t *out, size_t frames, const float *sound, const float *dither,
                     float scale);
};

/* The widest kernels that this CPU runs, up to `cap`. */
const struct kernels *kernels_for(enum vector_level cap);

#endif
