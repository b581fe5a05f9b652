/* Grains that are mixed into a block together, each into one channel or two. A short grain takes
 * longer to set up than to play. In a batch, each step of that work is done for many grains at
 * once, one in each lane of a vector. */
#ifndef GRANUM_DSP_GRAIN_BATCH_H
#define GRANUM_DSP_GRAIN_BATCH_H

#include "dsp/kernels.h"

enum { MAX_BATCHED_GRAINS = 64, MAX_BATCHED_SEGMENTS = 4, SHORT_GRAIN_GROUPS = 8 };

/* A sine is steady, and below half the sample rate. A sound is in a buffer by the time that it is
 * mixed. */
enum batched_kind {
    BATCHED_HANN_SINE,
    BATCHED_HANN_SOUND,
    BATCHED_SEGMENTS_SINE, /* The kinds from here on have segments. */
    BATCHED_SEGMENTS_SOUND,
    BATCHED_KINDS
};

/* A segment of an envelope: base + size f(start + slope x), where x runs from 0 to 1 over it. */
struct segment_formula {
    enum ramp_shape shape;
    float base;
    float size;
    double start;
    double slope;
};

/* The same segment of each grain's envelope: the first, or the second, and so on. */
struct segment_columns {
    _Alignas(64) double end[MAX_BATCHED_GRAINS]; /* A fraction of the grain's duration. */
    double start[MAX_BATCHED_GRAINS];
    double slope[MAX_BATCHED_GRAINS];
    float base[MAX_BATCHED_GRAINS];
    float size[MAX_BATCHED_GRAINS];
    enum ramp_shape shape[MAX_BATCHED_GRAINS]; /* Not RAMP_SHAPE_DECAY or RAMP_SHAPE_FLOOR. */
};

/* The kernel works on whole vectors of each column, and on columns that a grain has no use for. So
 * all must be initialised, and the onsets up to a multiple of GROUP must be near the block. */
struct grain_batch {
    _Alignas(64) double onset_seconds[MAX_BATCHED_GRAINS];
    double duration_seconds[MAX_BATCHED_GRAINS];
    /* A sine's phase in turns and its hertz, or the position and speed of a sound that is read. */
    double start[MAX_BATCHED_GRAINS];
    double speed[MAX_BATCHED_GRAINS];
    /* A mask: all ones to read a mip level, or 0 to read the samples as they are. */
    int64_t reads_mip_level[MAX_BATCHED_GRAINS];
    double level[2][MAX_BATCHED_GRAINS];
    double pan[MAX_BATCHED_GRAINS]; /* Unless it is NaN, its stereo law multiplies the levels. */
    float *channel[MAX_BATCHED_GRAINS][2]; /* At the block's first frame. The second may be NULL. */
    enum batched_kind kind[MAX_BATCHED_GRAINS];

    /* A Hann sine is mixed all through the block. Of any other grain, an entry mixes the groups
     * from one frame of the block up to another, with no multiple of RESYNC_FRAMES between. */
    int32_t from[MAX_BATCHED_GRAINS];
    int32_t to[MAX_BATCHED_GRAINS];
    const float *sound[MAX_BATCHED_GRAINS][2]; /* For each channel, from the first such group. */
    uint32_t segment_count[MAX_BATCHED_GRAINS];
    struct segment_columns segments[MAX_BATCHED_SEGMENTS];

    size_t count;
    /* What the grains have among them, so that nothing else is set up. */
    bool has_kind[BATCHED_KINDS];
    uint32_t most_segments;
    bool has_sine_segments;
    bool has_reads;

    double rate_hz;
    int64_t first_frame; /* Of the block, which is made of whole groups. */
    size_t frames;
};

/* A `struct oscillator_phase` for each grain, with each member as an array for vectors to fill. */
struct oscillator_phases {
    _Alignas(64) uint32_t phase[MAX_BATCHED_GRAINS];
    uint32_t frame_step[MAX_BATCHED_GRAINS];
    uint32_t group_step[MAX_BATCHED_GRAINS];
    float group_rest[MAX_BATCHED_GRAINS];
    float two_cos_step[MAX_BATCHED_GRAINS]; /* See recurrence_next(). */
};

/* The sine and cosine of an oscillator at the start of each group, for the short grains. */
struct group_phases {
    _Alignas(64) float sine[SHORT_GRAIN_GROUPS][MAX_BATCHED_GRAINS];
    float cosine[SHORT_GRAIN_GROUPS][MAX_BATCHED_GRAINS];
};

/* Frames here are counted from the start of the block. */
struct segment_plan {
    struct oscillator_phases oscillator; /* For RAMP_SHAPE_SINE. */
    int32_t from[MAX_BATCHED_GRAINS];    /* The first of the entry's groups that it sounds in. */
    int32_t frames[MAX_BATCHED_GRAINS];  /* Of all those groups; 0 or less if there are none. */
    int32_t passed[MAX_BATCHED_GRAINS];  /* From its own first frame to `from`. */
    int32_t length[MAX_BATCHED_GRAINS];  /* In its own frames. */
    float offset[MAX_BATCHED_GRAINS];    /* As in `struct ramp_run`, at `from`. */
    float start[MAX_BATCHED_GRAINS];
    float step[MAX_BATCHED_GRAINS];
};

/* For a sound that is to be read: playhead_accumulator() at a frame of the block.
 */
struct read_plan {
    _Alignas(64) int64_t mip_level[MAX_BATCHED_GRAINS];
    int64_t base[MAX_BATCHED_GRAINS];
    uint64_t position[MAX_BATCHED_GRAINS];
    int64_t step[MAX_BATCHED_GRAINS];
    int32_t anchor[MAX_BATCHED_GRAINS];
};

/* What plan_batch() works out. */
struct batch_plan {
    struct read_plan reads;
    /* Each of these four is for one kind of grain. */
    struct oscillator_phases hann_sine_window;
    struct oscillator_phases hann_sine_wave;
    struct oscillator_phases hann_sound_window;
    struct oscillator_phases segments_sine_wave;
    struct group_phases hann_sound_groups;
    struct group_phases segments_sine_groups;
    struct segment_plan segments[MAX_BATCHED_SEGMENTS];
    int32_t first_frame[MAX_BATCHED_GRAINS]; /* In the block. */
    int32_t grain_frames[MAX_BATCHED_GRAINS];
    float gain[2][MAX_BATCHED_GRAINS];
};

#endif
