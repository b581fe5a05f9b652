/* Converts times to frames, in the one way that every module must agree on. */
#ifndef GRANUM_AUDIO_FRAMES_H
#define GRANUM_AUDIO_FRAMES_H

#include <stdint.h>

/* frame / rate, multiplied by the rate again, may land just above the frame. The first constant
 * takes off that relative error, which grows with the time, and the second a fixed one. */
#define FRAME_SHRINKAGE (1 - 0x1p-51)
#define FRAME_TOLERANCE 1e-6

/* The first frame at or after a time. A time within a millionth of a frame of one counts as on it,
 * so that frame / rate leads back to the frame despite its rounding. */
static inline int64_t frame_at(double seconds, double rate_hz)
{
    const double position = seconds * rate_hz * FRAME_SHRINKAGE - FRAME_TOLERANCE;
    const int64_t truncated = (int64_t)position;
    return truncated + ((double)truncated < position);
}

/* Where any frame, even a negative one, falls in a loop of this length. */
static inline int64_t frame_wrapped(int64_t frame, int64_t length)
{
    return (frame % length + length) % length;
}

/* The quotient, rounded down even if it is negative. The divisor is positive. */
static inline int64_t floor_divided(int64_t number, int64_t divisor)
{
    return number / divisor - (number % divisor < 0);
}

/* The frames from `first` up to, but not including, `end`. */
struct frame_range {
    int64_t first;
    int64_t end;
};

/* The frames that are in both. It may be empty, and its end is then its first. */
static inline struct frame_range frame_range_overlap(struct frame_range a, struct frame_range b)
{
    const int64_t first = a.first > b.first ? a.first : b.first;
    const int64_t end = a.end < b.end ? a.end : b.end;
    return (struct frame_range){first, end > first ? end : first};
}

#endif
