/* How a voice moves through a wave or a recording, with or without a glissando. */
#ifndef GRANUM_RENDER_TRACK_H
#define GRANUM_RENDER_TRACK_H

#include "render/voice.h"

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
                          voice->value[PARAMETER_FREQUENCY] / voice->rate_hz, voice->bend};
}

/* A phase with 2^32 to the turn. The sum leaves the rounded fraction in the low bits. */
static inline uint32_t phase_of_turns(double turns)
{
    const union {
        double number;
        uint64_t bits;
    } shifted = {(turns - nearest_whole(turns)) + 0x1.8p20};
    return (uint32_t)shifted.bits;
}

/* A steady sine, whose level is 1 and does not fade. */
static inline struct sinusoid track_sinusoid(const struct voice *voice, struct span span,
                                             struct track track)
{
    const uint32_t group_step = phase_of_turns(track.speed * GROUP);
    const uint32_t anchored =
        phase_of_turns(track.start + track.speed * voice_time(voice, span.anchor));
    return (struct sinusoid){.phase = anchored +
                                      (uint32_t)(span.first - span.anchor) / GROUP * group_step,
                             .frame_step = phase_of_turns(track.speed),
                             .group_step = group_step,
                             .level = 1};
}

/* Writes the desk's positions. With a `period`, they wrap into it, and a steady span must begin at
 * its anchor. Without, they are counted from the sample that is returned: a multiple of PAGE. */
int64_t track_locate(struct desk *desk, const struct voice *voice, struct span span,
                     struct track track, uint32_t period);

/* The phase at each frame, in one of the desk's position buffers. */
const uint32_t *track_phases(struct desk *desk, const struct voice *voice, struct span span,
                             struct track turns);

/* Ways to play a voice, each good up to some speed. Above the last it is silent. */
struct ladder {
    size_t rungs;
    double (*top_speed)(const struct ladder *ladder, size_t rung); /* These rise by 8/7 or more. */
    bool (*play)(const struct ladder *ladder, struct desk *desk, struct span span, size_t rung,
                 float *out);
    const struct voice *voice;
    struct track track;
    float gain;
    const void *context;
};

/* A glissando fades from one rung to the next over this ratio, below the lower one's top speed. */
#define LADDER_OVERLAP 1.08

/* Adds a gliding track to `out`, through the desk's layer. */
void ladder_add(const struct ladder *ladder, struct desk *desk, struct span span, float *out);

#endif
