/* Kernels for envelopes and filters. */
#ifndef GRANUM_DSP_KERNELS_SHAPERS_H
#define GRANUM_DSP_KERNELS_SHAPERS_H

#include <math.h>

#include "dsp/kernels/vector.h"
#include "numeric/vec4.h"

INLINE bool is_exponential(enum ramp_shape kind)
{
    return kind == RAMP_SHAPE_RISE || kind == RAMP_SHAPE_DECAY || kind == RAMP_SHAPE_GAUSSIAN;
}

/* Up to ABREAST vectors of a ramp, from `frame` on. */
INLINE void ramp_vectors(floats *out, size_t count, enum ramp_shape kind,
                         const struct ramp_run *ramp, floats frame)
{
    UNROLL
    for (size_t v = 0; v < count; v++) {
        const floats x = ramp->start + ramp->step * (v == 0 ? frame : frame + (float)(v * LANES));
        out[v] = pinned(kind == RAMP_SHAPE_SQUARE || kind == RAMP_SHAPE_GAUSSIAN ? x * x
                        : kind == RAMP_SHAPE_FLOOR                               ? nearest(x - 0.5F)
                                                                                 : x);
    }
    if (is_exponential(kind)) {
        struct exponent exponents[ABREAST];
        UNROLL
        for (size_t v = 0; v < count; v++) {
            exponents[v] =
                kind == RAMP_SHAPE_GAUSSIAN ? exponent_of_minus(out[v]) : exponent_of(out[v]);
            exponents[v].y = pinned(exponents[v].y);
        }
        powers_of_two(out, exponents, count, kind == RAMP_SHAPE_DECAY ? 0 : 1);
    }
    UNROLL
    for (size_t v = 0; v < count; v++) {
        out[v] = pinned(ramp->base + ramp->size * out[v]);
    }
}

/* The frame numbers are small integers, so adding to them is exact. */
INLINE void run_ramp(enum ramp_shape kind, float *out, size_t frames, struct ramp_run ramp)
{
    floats frame = to_floats(lane_numbers()) + ramp.offset;
    for (size_t i = 0; i < frames; i += LANES, frame += (float)LANES) {
        floats vector;
        ramp_vectors(&vector, 1, kind, &ramp, frame);
        store(out + i, vector);
    }
}

#define RAMP_SHAPE_KERNEL(name, kind)                                                              \
    KERNEL void name(float *out, size_t frames, const struct ramp_run *ramp)                       \
    {                                                                                              \
        run_ramp(kind, out, frames, *ramp);                                                        \
    }

RAMP_SHAPE_KERNEL(linear_ramp_kernel, RAMP_SHAPE_LINEAR)
RAMP_SHAPE_KERNEL(square_kernel, RAMP_SHAPE_SQUARE)
RAMP_SHAPE_KERNEL(rise_kernel, RAMP_SHAPE_RISE)
RAMP_SHAPE_KERNEL(decay_kernel, RAMP_SHAPE_DECAY)
RAMP_SHAPE_KERNEL(gaussian_kernel, RAMP_SHAPE_GAUSSIAN)
RAMP_SHAPE_KERNEL(floor_kernel, RAMP_SHAPE_FLOOR)

KERNEL void trim_kernel(float *out, size_t frames, const float *before, int32_t first, int32_t end)
{
    UNROLL
    for (size_t i = 0; i < GROUP; i += LANES) {
        store(out + i,
              choose(lane_numbers() + (int32_t)i < first, load(before + i), load(out + i)));
    }
    UNROLL
    for (size_t i = frames - GROUP; i < frames; i += LANES) {
        store(out + i, choose(lane_numbers() + (int32_t)i < end, load(out + i), splat(0)));
    }
}

/* A group's outputs and its last state are sums over its inputs and its first state, so no frame
 * waits for the one before it. */
KERNEL void filter_kernel(float *sound, size_t frames, const struct two_pole *filter,
                          double state[2])
{
    static const double negligible = 1e-20; /* A tail must not become subnormal, which is slow. */
    floats impulse[GROUP + 1];
    UNROLL
    for (size_t delay = 1; delay <= GROUP; delay++) {
        impulse[delay] = load(filter->impulse + GROUP - LANES + delay);
    }
    double first = state[0];
    double second = state[1];
    for (float *in = sound; in < sound + frames; in += GROUP) {
        /* Four sums, so that the additions do not queue. */
        floats sum[VECTORS_PER_GROUP][4] = {0};
        /* Sums across frames have four lanes at every level, so that their order is the same. */
        vec4 to_state[2] = {0};
        UNROLL
        for (size_t k = 0; k < GROUP; k++) {
            UNROLL
            for (size_t v = k / LANES; v < VECTORS_PER_GROUP; v++) {
                sum[v][k % 4] += impulse[(v + 1) * LANES - k] * in[k];
            }
        }
        UNROLL
        for (size_t k = 0; k < GROUP; k += 4) {
            to_state[0] += vec4_load(filter->to_state[0] + k) * vec4_load(in + k);
            to_state[1] += vec4_load(filter->to_state[1] + k) * vec4_load(in + k);
        }
        const vec4 halves = (vec4){to_state[0][0], to_state[1][0], to_state[0][1], to_state[1][1]} +
                            (vec4){to_state[0][2], to_state[1][2], to_state[0][3], to_state[1][3]};
        const float from_input[2] = {halves[0] + halves[2], halves[1] + halves[3]};
        UNROLL
        for (size_t i = 0; i < GROUP; i += LANES) {
            const floats *sums = sum[i / LANES];
            store(in + i, ((sums[0] + sums[1]) + (sums[2] + sums[3])) +
                              (load(filter->from_state[0] + i) * (float)first +
                               load(filter->from_state[1] + i) * (float)second));
        }
        const double next =
            first * filter->carry[0][0] + second * filter->carry[1][0] + from_input[0];
        second = first * filter->carry[0][1] + second * filter->carry[1][1] + from_input[1];
        first = next;
        if (fabs(first) + fabs(second) < negligible) {
            first = second = 0;
        }
    }
    state[0] = first;
    state[1] = second;
}

KERNEL void convolve_kernel(float *out, size_t frames, const float *in, const float taps[FIR_TAPS])
{
    for (size_t i = 0; i < frames; i += LANES) {
        floats even = {0};
        floats odd = {0};
        UNROLL
        for (size_t k = 0; k < FIR_TAPS; k += 2) {
            even += load(in + i + k) * taps[k];
            odd += load(in + i + k + 1) * taps[k + 1];
        }
        store(out + i, load(out + i) + (even + odd));
    }
}

#endif
