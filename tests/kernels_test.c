/* Holds every kernel but the batch's to a plain scalar formula or loop. */
#include <math.h>
#include <stdlib.h>

#include "dsp/fft_resampler.h"
#include "dsp/mipmap.h"
#include "dsp/two_pole.h"
#include "numeric/random.h"
#include "support/kernel_trial.h"

/* More tolerances. */
static const double IMAGES = 5e-5;  /* The six-tap reader leaves several, each 96 dB down. */
static const double RINGING = 1e-4; /* A filter with a Q of 50 amplifies its rounding. */

enum { SOURCE = 1 << 15 };

static float source[SOURCE]; /* What the readers read. */

/* A steady sine, with 2^64 to the turn. */
struct steady_sine {
    uint64_t phase;
    uint64_t step;
};

static struct steady_sine some_sine(const struct trial *t, uint64_t draw)
{
    return (struct steady_sine){random_bits(t->key, draw), random_bits(t->key, draw + 1)};
}

static double sine_at(struct steady_sine sine, int64_t frame)
{
    return sin_turns((double)(sine.phase + sine.step * (uint64_t)frame) * 0x1p-64);
}

static struct oscillator_phase oscillator_of(struct steady_sine sine)
{
    const uint64_t group_step = sine.step * GROUP;
    return (struct oscillator_phase){(uint32_t)(sine.phase >> 32), (uint32_t)(sine.step >> 32),
                                     (uint32_t)(group_step >> 32),
                                     (float)(uint32_t)group_step * 0x1p-32F};
}

static void try_sinusoid(const struct trial *t)
{
    const struct steady_sine sine = some_sine(t, 30);
    const bool fades = below(t, 7, 2);
    const struct sinusoid sinusoid = {.oscillator = oscillator_of(sine),
                                      .first_group = (int32_t)below(t, 9, 99) - 1,
                                      .level = between(t, 4, -1, 1),
                                      .bias = between(t, 5, -1, 1),
                                      .fade_start = fades ? between(t, 6, -3, 1) : 0,
                                      .fade_step = fades ? between(t, 8, -0.02, 0) : 0,
                                      .adds = below(t, 10, 2)};
    t->kernels->sinusoid(t->out, t->frames, &sinusoid);
    for (size_t i = 0; i < t->frames; i++) {
        const int64_t frame = (int64_t)sinusoid.first_group * GROUP + (int64_t)i;
        const double level =
            sinusoid.level * exp2(sinusoid.fade_start + sinusoid.fade_step * (double)frame);
        expect("sinusoid", i, t->out[i],
               (sinusoid.adds ? t->before[i] : sinusoid.bias) + level * sine_at(sine, frame),
               ROUNDING);
    }
}

static void try_pulse(const struct trial *t)
{
    const double chroma = below(t, 1, 3) ? between(t, 2, 0, 1) : 1;
    const uint32_t harmonics = 1 + below(t, 3, t->frames <= (size_t)4 * GROUP ? 500 : 10);
    const double last = pow(chroma, harmonics);
    const struct pulse pulse = {harmonics, (float)(1 - chroma), (float)last, (float)(1 - last),
                                (float)(chroma < 1 ? (1 - chroma) / (1 - last) : 1.0 / harmonics)};
    t->kernels->pulse(t->out, t->frames, t->at.fraction, &pulse);
    for (size_t i = 0; i < t->frames; i++) {
        double sum = 0;
        for (uint32_t k = harmonics; k > 0; k--) {
            sum = sum * chroma + sin_turns(0.25 + 0x1p-32 * k * t->at.fraction[i]);
        }
        expect("pulse", i, t->out[i], pulse.gain * sum, ROUNDING);
    }
}

static void try_sine(const struct trial *t)
{
    const float *modulator = below(t, 4, 2) ? t->buffers->in : NULL;
    const float depth = between(t, 5, -160, 160);
    t->kernels->sine(t->out, t->frames, t->at.fraction, modulator, depth);
    for (size_t i = 0; i < t->frames; i++) {
        const float shift = modulator != NULL ? modulator[i] * depth : 0;
        expect("sine", i, t->out[i], sin_turns(t->at.fraction[i] * 0x1p-32 + shift), ROUNDING);
    }
}

static void try_noise(const struct trial *t)
{
    const uint32_t first = below(t, 6, UINT32_MAX);
    t->kernels->noise(t->out, t->frames, t->key, first);
    for (uint32_t i = 0; i < t->frames; i++) {
        uint32_t bits = (first + i) * 0x9E3779B1U + (uint32_t)t->key;
        bits = (bits ^ bits >> 16) * 0x7FEB352DU;
        bits = (bits ^ bits >> 15 ^ (uint32_t)(t->key >> 32)) * 0x846CA68BU;
        bits = (bits ^ bits >> 16) * 0x2C1B3C6DU;
        expect("noise", i, t->out[i], (float)(int32_t)bits * 0x1p-31F, EXACT);
    }
}

/* The source is two sines, in cycles a sample, within the band that the sinc reader is made for.
 * Its samples carry the emphasis that a mip level has, so that reader should give the plain sum. */
static double source_at(double position, bool emphasised)
{
    static const double cycles[] = {0.0371931, 0.2113249};
    double sum = 0;
    for (size_t k = 0; k < COUNT_OF(cycles); k++) {
        sum += (emphasised ? mip_emphasis(cycles[k]) : 1) * sin_turns(cycles[k] * position) / 2;
    }
    return sum;
}

/* Between x[0] and x[1], as a Hermite cubic whose slopes are the central differences. */
static double catmull_rom(const float *x, double f)
{
    const double g = 1 - f;
    return g * g * ((1 + 2 * f) * x[0] + f * (x[1] - x[-1]) / 2) +
           f * f * ((1 + 2 * g) * x[1] - g * (x[2] - x[0]) / 2);
}

/* Confines the trial's positions to the source, and reads at them with each reader. */
static void try_readers(const struct trial *t)
{
    enum { HIGHEST = SOURCE - 2 * READ_REACH - 9, ORIGIN = -8 };
    int32_t unconfined[ROOM];
    memcpy(unconfined, t->at.sample_index, t->frames * sizeof *unconfined);
    t->kernels->confine(t->at.sample_index, t->frames, 0, HIGHEST);
    for (size_t reader = 0; reader < READERS; reader++) {
        t->kernels->read[reader](t->out + reader * ROOM, t->frames, source + READ_REACH, t->at,
                                 ORIGIN);
    }
    for (size_t i = 0; i < t->frames; i++) {
        expect("confine", i, t->at.sample_index[i], fmin(fmax(unconfined[i], 0), HIGHEST), EXACT);
        const int32_t index = READ_REACH + t->at.sample_index[i] - ORIGIN;
        const float *x = source + index;
        const double f = t->at.fraction[i] * 0x1p-32;
        expect("linear read", i, t->out[i], (1 - f) * x[0] + f * x[1], ROUNDING);
        expect("cubic read", i, t->out[ROOM + i], catmull_rom(x, f), ROUNDING);
        expect("sinc read", i, t->out[(size_t)2 * ROOM + i], source_at(index + f, false), IMAGES);
        expect("sinc by weights", i, t->out[(size_t)SINC_BY_WEIGHTS * ROOM + i],
               t->out[(size_t)QUALITY_SINC * ROOM + i], ROUNDING / 10);
    }
}

/* Many are at the edge of what one permute reaches. */
static double some_speed(const struct trial *t)
{
    return (below(t, 20, 2) ? 1.0 : -1.0) *
           (below(t, 21, 2) ? between(t, 22, 1.9, 2.3) : exp2f(between(t, 22, -8, 5)));
}

static void try_advance(const struct trial *t)
{
    const uint32_t period = below(t, 1, 2) * (40 + below(t, 2, 3000));
    const int64_t length = (int64_t)(period > 0 ? period : SOURCE) << 32;
    const struct phase_accumulator accumulator = {random_bits(t->key, 3) % (uint64_t)length,
                                                  (int64_t)(some_speed(t) * 0x1p32), period};
    t->kernels->advance(t->at, t->frames, &accumulator);
    for (size_t i = 0; i < t->frames; i++) {
        int64_t position = (int64_t)accumulator.position + accumulator.step * (int64_t)i;
        position = period > 0 ? (position % length + length) % length : position;
        expect("advance", i, t->at.sample_index[i] * 0x1p32 + t->at.fraction[i], (double)position,
               EXACT);
    }
    try_readers(t);
}

/* It must have the bits of the two passes that it stands for, which try_advance() checks. */
static void try_steady(const struct trial *t)
{
    enum { PERIOD = 100, MIDDLE = 3 * RESYNC_FRAMES };
    static float looped[2 * MIDDLE];
    const uint32_t period = below(t, 1, 2) * PERIOD;
    for (size_t i = 0; i < COUNT_OF(looped); i++) {
        looped[i] = source[period > 0 ? i % period : i];
    }
    const struct phase_accumulator accumulator = {
        random_bits(t->key, 2) % ((uint64_t)PERIOD << 32),
        (int64_t)(fmax(fmin(some_speed(t), MAX_FUSED_STEP), -MAX_FUSED_STEP) * 0x1p32), period};
    t->kernels->advance(t->at, t->frames, &accumulator);
    for (size_t reader = 0; reader < READERS; reader++) {
        t->kernels->read[reader](t->buffers->other, t->frames, looped + MIDDLE, t->at, 0);
        t->kernels->read_steady[reader](t->out + reader * ROOM, t->frames, looped + MIDDLE,
                                        &accumulator);
        ck_assert_mem_eq(t->out + reader * ROOM, t->buffers->other, t->frames * sizeof(float));
    }
    float *const pair[] = {t->out + (size_t)READERS * ROOM, t->out + (size_t)(READERS + 1) * ROOM};
    const float *const channels[] = {looped + MIDDLE, looped + MIDDLE + 7};
    t->kernels->read_steady_pair(pair, t->frames, channels, &accumulator);
    for (size_t c = 0; c < 2; c++) {
        t->kernels->read[SINC_BY_WEIGHTS](t->buffers->other, t->frames, channels[c], t->at, 0);
        ck_assert_mem_eq(pair[c], t->buffers->other, t->frames * sizeof(float));
    }
}

static void try_glide(const struct trial *t)
{
    const double rate = between(t, 1, -0.003, 0.003);
    struct glide glide = {.position = between(t, 2, 0, SOURCE),
                          .speed = some_speed(t),
                          .growth = exp(GROUP * rate),
                          .advance = expm1(GROUP * rate) / rate,
                          .skip_groups = below(t, 3, 9),
                          .period = below(t, 4, 2) * (1 + below(t, 5, 3000))};
    for (int lane = 0; lane < GROUP; lane++) {
        glide.lane[lane] = (float)(expm1(lane * rate) / rate);
    }
    t->kernels->glide(t->at, t->frames, &glide);
    for (size_t i = 0; i < t->frames; i++) {
        const double rise = expm1(rate * (double)(glide.skip_groups * GROUP + i));
        const double got = t->at.sample_index[i] + t->at.fraction[i] * 0x1p-32;
        double wanted = glide.position + glide.speed * rise / rate;
        if (glide.period > 0) {
            wanted = got + remainder(wanted - got, glide.period);
            expect("glide, within its period,", i, got, glide.period / 2.0, glide.period / 2.0);
        }
        /* Offsets within a group are floats, so the error grows with the speed. */
        expect("glide", i, got, wanted, 0x1p-22 * (1 + GROUP * fabs(glide.speed) * (1 + rise)));
    }
    try_readers(t);
}

static void try_ramps(const struct trial *t)
{
    const struct ramp_run ramp = {(float)below(t, 1, 99) - 15, between(t, 2, -9, 1),
                                  between(t, 3, -0.1, 0.1), between(t, 4, -1, 1),
                                  between(t, 5, -1, 1)};
    for (enum ramp_shape shape = 0; shape < RAMP_SHAPES; shape++) {
        float *out = t->out + (size_t)shape * ROOM;
        t->kernels->ramp[shape](out, t->frames, &ramp);
        for (size_t i = 0; i < t->frames; i++) {
            const float x = ramp.start + ramp.step * (ramp.offset + (float)i);
            const double y = ramp_formula(shape, x);
            /* On the very edge of a stair, either side will do. Callers keep off it. */
            const bool on_edge = shape == RAMP_SHAPE_FLOOR && fabsf(x - roundf(x)) < ROUNDING;
            expect("ramp", i, out[i], ramp.base + ramp.size * y,
                   ROUNDING * (1 + fabs(y)) + on_edge);
        }
    }
}

static void try_trim(const struct trial *t)
{
    const int32_t first = (int32_t)below(t, 6, 24) - 8;
    const int32_t end = (int32_t)(t->frames - below(t, 7, 24)) + 8;
    t->kernels->trim(t->out, t->frames, t->buffers->in, first, end);
    for (size_t i = 0; i < t->frames; i++) {
        const float kept = (int32_t)i < first ? t->buffers->in[i] : t->before[i];
        expect("trim", i, t->out[i], (int32_t)i < end ? kept : 0, EXACT);
    }
}

/* The reference is the state-variable filter itself, a sample at a time. */
static void try_filter(const struct trial *t)
{
    const enum filter_kind kind = (enum filter_kind)(1 + below(t, 1, 3));
    const double cycles = between(t, 2, 1e-4, 0.499);
    const double q = between(t, 3, 0.1, 50);
    struct two_pole filter;
    (void)two_pole_design(&filter, kind, cycles, q);
    double state[2] = {between(t, 4, -1, 1), between(t, 5, -1, 1)};
    memcpy(t->buffers->state, state, sizeof state);
    t->kernels->filter(t->out, t->frames, &filter, t->buffers->state);
    const double g = tan(M_PI * cycles);
    const double damping =
        kind == FILTER_BANDPASS ? tan(M_PI * fmin(cycles / q, 0.499)) * (1 + g * g) / g : 1 / q;
    for (size_t i = 0; i < t->frames; i++) {
        const double high =
            (t->before[i] - (damping + g) * state[0] - state[1]) / (1 + g * (g + damping));
        const double band = state[0] + g * high;
        const double low = state[1] + g * band;
        state[0] = band + g * high;
        state[1] = low + g * band;
        expect("filter", i, t->out[i],
               kind == FILTER_BANDPASS  ? damping * band
               : kind == FILTER_LOWPASS ? low
                                        : high,
               RINGING);
    }
    for (size_t k = 0; k < 2; k++) {
        expect("filter's state", t->frames, t->buffers->state[k], state[k], RINGING);
    }
}

static void try_convolve(const struct trial *t)
{
    const float *in = t->buffers->in + 3;
    t->kernels->convolve(t->out, t->frames, in, t->buffers->other);
    for (size_t i = 0; i < t->frames; i++) {
        double sum = t->before[i];
        for (size_t k = 0; k < FIR_TAPS; k++) {
            sum += (double)t->buffers->other[k] * in[i + k];
        }
        expect("convolve", i, t->out[i], sum, ROUNDING);
    }
}

static void try_resample(const struct trial *t)
{
    const struct resampler resampler = {t->buffers->other, 1 + below(t, 1, ROOM / GROUP),
                                        1 + below(t, 2, 40)};
    const size_t groups = (size_t)RESAMPLE_GROUPS / 2 * (1 + below(t, 3, 6));
    const float *in = t->buffers->in + 1;
    float *out = t->out + ROOM; /* Its length is not the trial's. */
    t->kernels->resample(out, groups, in, &resampler);
    for (size_t i = 0; i < groups * GROUP; i++) {
        float sum = 0;
        for (size_t k = 0; k < resampler.inputs; k++) {
            sum += resampler.taps[k * GROUP + i % GROUP] * in[i / GROUP * resampler.stride + k];
        }
        expect("resample", i, out[i], sum, EXACT);
    }
    expect("resample", groups * GROUP, out[groups * GROUP], t->before[ROOM + groups * GROUP],
           EXACT);
}

static void try_fft_resample(const struct trial *t)
{
    const size_t levels = mip_level_within(MAX_SECTION_STRIDE) + 1 - UNIT_SPEED_MIP;
    struct resampler *direct = mip_design_filter(UNIT_SPEED_MIP + below(t, 1, levels));
    struct fft_resampler *fast = fft_resampler_new(direct);
    const size_t sections = fast->stride < MAX_SECTION_STRIDE / 2 ? 1 + below(t, 2, 2) : 1;
    const size_t frames = sections * fast->groups * GROUP;
    const float *in = t->buffers->in + 1;
    const float *first = in + fft_resampler_reach(fast) - resampler_reach(direct);
    float *out = t->out + ROOM; /* Its length is not the trial's. */
    t->kernels->fft_resample(out, sections, in, fast);
    for (size_t i = 0; i < frames; i++) {
        double sum = 0;
        for (size_t k = 0; k < direct->inputs; k++) {
            sum +=
                (double)direct->taps[k * GROUP + i % GROUP] * first[i / GROUP * direct->stride + k];
        }
        expect("fft_resample", i, out[i], sum, ROUNDING / 5);
    }
    expect("fft_resample", frames, out[frames], t->before[ROOM + frames], EXACT);
    free(fast);
    free(direct);
}

static void try_mix(const struct trial *t)
{
    struct route routes[CHANNELS];
    const size_t count = 1 + below(t, 1, CHANNELS);
    for (size_t r = 0; r < CHANNELS; r++) {
        routes[r] = (struct route){below(t, 20 + r, CHANNELS), between(t, 30 + r, -1, 1)};
    }
    const float *sound = t->buffers->in + 1;
    const float *envelope = t->buffers->other + 2;
    t->kernels->mix(t->out, ROOM, t->frames, sound, envelope, routes, count);
    for (size_t c = 0; c < CHANNELS; c++) {
        for (size_t i = 0; i < t->frames; i++) {
            float sum = t->before[c * ROOM + i];
            for (size_t r = 0; r < count; r++) {
                sum += routes[r].channel == c ? sound[i] * envelope[i] * routes[r].gain : 0;
            }
            expect("mix", i, t->out[c * ROOM + i], sum, EXACT);
        }
    }
}

static void try_blend(const struct trial *t)
{
    const struct fade fade = {(float)below(t, 2, 99),
                              {between(t, 3, -1, 2), between(t, 4, -1, 2)},
                              {between(t, 5, 0, 0.01), between(t, 6, -0.01, 0)},
                              0.7F};
    t->kernels->blend(t->out, t->frames, t->buffers->in, &fade);
    for (size_t i = 0; i < t->frames; i++) {
        const float frame = fade.offset + (float)i;
        const float least =
            fminf(fade.start[0] + fade.step[0] * frame, fade.start[1] + fade.step[1] * frame);
        const float weight = fminf(fmaxf(least, 0), 1) * fade.gain;
        expect("blend", i, t->out[i], t->before[i] + t->buffers->in[i] * weight, EXACT);
    }
}

/* Scales the sound, at times past full scale, then measures it and rounds it. */
static void try_levels(const struct trial *t)
{
    const float *optional = below(t, 7, 2) ? t->buffers->other : NULL;
    const float gain = between(t, 8, -2, 2);
    const float bias = between(t, 9, 0, 1);
    const float scale = exp2f((float)(15 + 8 * below(t, 11, 3)));
    const size_t measured = t->frames - below(t, 10, GROUP);
    t->kernels->scale(t->out, t->frames, optional, gain, bias);
    t->kernels->quantize(t->at.sample_index, t->frames, t->out, optional, scale);
    const float top = fminf(scale - 1, nextafterf(scale, 0));
    float peak = 0;
    for (size_t i = 0; i < t->frames; i++) {
        const float scaled = t->before[i] * (optional != NULL ? bias + gain * optional[i] : gain);
        const float dithered = scaled * scale + (optional != NULL ? optional[i] : 0);
        expect("scale", i, t->out[i], scaled, EXACT);
        expect("quantize", i, t->at.sample_index[i], rintf(fminf(fmaxf(dithered, -scale), top)),
               EXACT);
        peak = i < measured ? fmaxf(peak, fabsf(scaled)) : peak;
    }
    expect("peak", measured, t->kernels->peak(t->out, measured), peak, EXACT);
}

static kernel_try *const TRIES[] = {try_sinusoid,     try_pulse,  try_sine,     try_noise,
                                    try_advance,      try_steady, try_glide,    try_ramps,
                                    try_trim,         try_filter, try_convolve, try_resample,
                                    try_fft_resample, try_mix,    try_blend,    try_levels};

START_TEST(kernels_match_scalar_code_and_the_generic_level)
{
    for (size_t i = 0; i < SOURCE; i++) {
        source[i] = (float)source_at((double)i, true);
    }
    run_kernel_trials((enum vector_level)_i, TRIES, COUNT_OF(TRIES));
}
END_TEST

START_TEST(rounding_is_to_the_nearest_and_never_wraps)
{
    if (!have_vector_level((enum vector_level)_i)) {
        return;
    }
    const float sound[GROUP] = {
        0.4F / 32768, 0.6F / 32768, -0.6F / 32768, 2.5F / 32768, 1, -1, 7, -7};
    static const int32_t expected[] = {0, 1, -1, 2, 32767, -32768, 32767, -32768};
    int32_t rounded[GROUP];
    kernels_for((enum vector_level)_i)->quantize(rounded, GROUP, sound, NULL, 32768);
    ck_assert_mem_eq(rounded, expected, sizeof expected);
    kernels_for((enum vector_level)_i)->quantize(rounded, GROUP, sound, NULL, 0x1p31F);
    ck_assert_int_eq(rounded[6], INT32_MAX - 127);
    ck_assert_int_eq(rounded[7], INT32_MIN);
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_loop_test(tests, kernels_match_scalar_code_and_the_generic_level, 0, LEVELS);
    tcase_add_loop_test(tests, rounding_is_to_the_nearest_and_never_wraps, 0, LEVELS);
}
