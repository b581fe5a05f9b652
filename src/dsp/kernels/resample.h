/* The kernel that resamples directly, with a tap for each input. */
#ifndef GRANUM_DSP_KERNELS_RESAMPLE_H
#define GRANUM_DSP_KERNELS_RESAMPLE_H

#include "dsp/kernels/vector.h"

/* Each tap is loaded once for all the groups, whose sums stay in registers. */
INLINE void resample_groups(float *out, size_t groups, const float *in,
                            const struct resampler *resampler)
{
    const size_t stride = resampler->stride;
    for (size_t lane = 0; lane < GROUP; lane += LANES) {
        floats sum[RESAMPLE_GROUPS] = {0};
        for (size_t k = 0; k < resampler->inputs; k++) {
            const floats tap = load(resampler->taps + k * GROUP + lane);
            UNROLL
            for (size_t g = 0; g < groups; g++) {
                sum[g] += tap * in[g * stride + k];
            }
        }
        UNROLL
        for (size_t g = 0; g < groups; g++) {
            store(out + g * GROUP + lane, sum[g]);
        }
    }
}

KERNEL void resample_kernel(float *out, size_t groups, const float *in,
                            const struct resampler *resampler)
{
    const size_t leap = RESAMPLE_GROUPS * resampler->stride;
    for (; groups >= RESAMPLE_GROUPS; groups -= RESAMPLE_GROUPS) {
        for (size_t i = 0; i < leap; i += GROUP) {
            prefetch_sample(in, (int64_t)(resampler->inputs + 2 * leap + i));
        }
        resample_groups(out, RESAMPLE_GROUPS, in, resampler);
        out += (size_t)RESAMPLE_GROUPS * GROUP;
        in += leap;
    }
    if (groups > 0) {
        resample_groups(out, RESAMPLE_GROUPS / 2, in, resampler);
    }
}

#endif
