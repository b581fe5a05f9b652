/* How a voice moves through a wave or a recording, with or without a glissando. */
#ifndef GRANUM_RENDER_TRACK_H
#define GRANUM_RENDER_TRACK_H

#include "render/voice.h"

/* Half the sample rate, in turns a frame, less what rounding could take from it. */
#define TOO_FAST (0.5 * (1 - 0x1p-40))

/* In samples, or in turns. */
struct track {
    double start; /* At the onset. */
    double speed; /* In each frame, at the onset. */
    double bend;  /* The speed is multiplied by e^bend in each frame. */
};

static inline struct track track_scaled(struct track track, double factor)
{
    return (struct track){track.start * factor, track.speed * factor, track.bend};
}

/* Where it is, a number of frames after the onset. */
static inline double track_at(struct track track, double time)
{
    return track.start +
           track.speed * (track.bend == 0 ? time : portable_expm1(track.bend * time) / track.bend);
}

/* The turns of a voice's own frequency and phase. */
static inline struct track track_of_pitch(const struct voice *voice)
{
    return (struct track){voice->value[PARAMETER_PHASE],
                          voice->value[PARAMETER_FREQUENCY] * voice->frame_seconds, voice->bend};
}

/* With 2^64 to the turn. */
static inline uint64_t fine_phase(double turns)
{
    return (uint64_t)(int64_t)((turns - nearest_whole(turns)) * 0x1p63) << 1;
}

/* The rotation of a steady track, counted from the voice's first group. */
static inline struct spin track_spin(const struct voice *voice, struct track turns)
{
    const uint64_t step = fine_phase(turns.speed);
    const uint64_t phase =
        fine_phase(turns.start + turns.speed * voice_time(voice, -voice_lead_frames(voice)));
    return (struct spin){(uint32_t)(phase >> 32), (uint32_t)((step + 0x80000000U) >> 32),
                         (uint32_t)(step * GROUP >> 32),
                         (float)(uint32_t)(step * GROUP) * 0x1p-32F};
}

/* A steady sine, whose level is 1 and does not fade. */
static inline struct sinusoid track_sinusoid(const struct voice *voice, struct slice slice,
                                             struct track turns)
{
    return (struct sinusoid){.spin = track_spin(voice, turns),
                             .first_group = voice_group(voice, slice.first),
                             .level = 1};
}

/* A steady track's walk through a slice. With a `period`, it wraps into that. Without, it is
 * counted from `*base`, which is set to a multiple of PAGE. */
struct stride track_stride(const struct voice *voice, struct slice slice, struct track track,
                           uint32_t period, int64_t *base);

/* Likewise for any track: writes the desk's positions, and returns their base. */
int64_t track_locate(struct desk *desk, const struct voice *voice, struct slice slice,
                     struct track track, uint32_t period);

static inline int32_t stride_whole(const struct stride *stride, size_t frame)
{
    return (int32_t)((stride->position + (uint64_t)stride->step * frame) >> 32);
}

/* Reads along a stride, by the quickest kernel. It may overwrite the desk's positions. */
void stride_read(struct desk *desk, const struct stride *stride, size_t frames,
                 const float *samples, enum quality quality, float *out);

/* Reads any track round a loop of `period` samples. */
void read_cycle(struct desk *desk, const struct voice *voice, struct slice slice,
                struct track track, const float *samples, uint32_t period, enum quality quality,
                float *out);

/* The phase at each frame, in one of the desk's position buffers. */
const uint32_t *track_phases(struct desk *desk, const struct voice *voice, struct slice slice,
                             struct track turns);

/* Ways to play a voice, each good up to some speed. Above the last it is silent. */
struct ladder {
    size_t rungs;
    double (*top_speed)(const struct ladder *ladder, size_t rung); /* These rise by 8/7 or more. */
    bool (*play)(const struct ladder *ladder, struct desk *desk, struct slice slice, size_t rung,
                 float *out);
    const struct voice *voice;
    struct track track;
    float gain;
    const void *context;
};

/* A glissando fades from one rung to the next over this ratio, below the lower one's top speed. */
#define LADDER_OVERLAP 1.08

/* Adds a gliding track to `out`, through the desk's layer. */
void ladder_add(const struct ladder *ladder, struct desk *desk, struct slice slice, float *out);

#endif
