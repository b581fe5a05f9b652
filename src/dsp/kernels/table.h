/* Compiles every kernel at the including file's vector level, and lists them in its table. */
#ifndef GRANUM_DSP_KERNELS_TABLE_H
#define GRANUM_DSP_KERNELS_TABLE_H

#include "dsp/kernels/batch_mix.h"
#include "dsp/kernels/fft_resample.h"
#include "dsp/kernels/measures.h"
#include "dsp/kernels/mixers.h"
#include "dsp/kernels/oscillators.h"
#include "dsp/kernels/positions.h"
#include "dsp/kernels/readers.h"
#include "dsp/kernels/resample.h"
#include "dsp/kernels/shapers.h"

const struct kernels TABLE = {
    .sinusoid = sinusoid_kernel,
    .sine = sine_kernel,
    .pulse = pulse_kernel,
    .noise = noise_kernel,
    .advance = advance_kernel,
    .glide = glide_kernel,
    .confine = confine_kernel,
    .read = {linear_kernel, cubic_kernel, sinc_kernel, by_weights_kernel},
    .read_steady = {linear_steady_kernel, cubic_steady_kernel, sinc_steady_kernel,
                    by_weights_steady_kernel},
    .read_steady_pair = steady_pair_kernel,
    .resample = resample_kernel,
    .fft_resample = fft_resample_kernel,
    .ramp = {linear_ramp_kernel, square_kernel, rise_kernel, decay_kernel, gaussian_kernel,
             floor_kernel},
    .trim = trim_kernel,
    .filter = filter_kernel,
    .convolve = convolve_kernel,
    .scale = scale_kernel,
    .blend = blend_kernel,
    .mix = mix_kernel,
    .plan_batch = plan_kernel,
    .mix_batch = batch_kernel,
    .fft = fft_kernel,
    .inverse_fft = inverse_fft_kernel,
    .add_product = add_product_kernel,
    .add_power = add_power_kernel,
    .taper = taper_kernel,
    .dot = dot_kernel,
    .root = root_kernel,
    .log2 = log2_kernel,
    .peak = peak_kernel,
    .quantize = quantize_kernel,
};

#endif
