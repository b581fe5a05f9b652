/* Analysis finds the pitch, onsets and other descriptors of synthesised sounds. */
#include "analysis/analysis.h"

#include <math.h>

#include "dsp/kernels.h"
#include "numeric/portable_math.h"
#include "numeric/random.h"
#include "support/harness.h"

static const double RATES[] = {8000, 22050, 44100, 96000};

static struct samples *quiet(double seconds, double rate_hz)
{
    struct samples *sound = samples_new(test_arena(), 1, lround(seconds * rate_hz), rate_hz);
    memset(sound->channel[0], 0, (size_t)sound->frames * sizeof(float));
    return sound;
}

struct note {
    double start;
    double seconds;
    double hz;
    int first_harmonic; /* 0 means 1. Harmonic k has 1 / k of the amplitude. */
    int harmonics;      /* 0 means 1. */
    double amplitude;   /* 0 means 0.25. */
    double attack;      /* Seconds, and the release is as long. */
    double decay;       /* Per second. */
    double vibrato;     /* Semitones either way, at 6 Hz. */
};

static struct samples *add_note(struct samples *sound, struct note note)
{
    const int64_t first = lround(note.start * sound->rate_hz);
    double phase = 0;
    for (int64_t i = first; i < sound->frames; i++) {
        const double t = (double)(i - first) / sound->rate_hz;
        if (t >= note.seconds) {
            break;
        }
        phase += note.hz * exp2(note.vibrato / 12 * sin(TWO_PI * 6 * t)) / sound->rate_hz;
        /* sin(k x), by Chebyshev's recurrence. */
        const double twice_cosine = 2 * cos(TWO_PI * phase);
        double before = 0;
        double now = sin(TWO_PI * phase);
        double sum = 0;
        for (int k = 1; k == 1 || (k <= note.harmonics && k * note.hz < 0.45 * sound->rate_hz);
             k++) {
            sum += k >= note.first_harmonic ? now / k : 0;
            const double next = twice_cosine * now - before;
            before = now;
            now = next;
        }
        const double ramp = note.attack > 0 ? fmin(fmin(t, note.seconds - t) / note.attack, 1) : 1;
        sound->channel[0][i] += (float)((note.amplitude > 0 ? note.amplitude : 0.25) * sum *
                                        (1 - cos(PI * ramp)) / 2 * exp(-note.decay * t));
    }
    return sound;
}

/* White noise of an RMS level, from a time on. */
static struct samples *add_noise(struct samples *sound, double start, double level, double decay)
{
    const int64_t first = lround(start * sound->rate_hz);
    for (int64_t i = first; i < sound->frames; i++) {
        const double white = sqrt(12) * (random_uniform((uint64_t)first + 1, (uint64_t)i) - 0.5);
        sound->channel[0][i] +=
            (float)(level * white * exp(-decay * (double)(i - first) / sound->rate_hz));
    }
    return sound;
}

/* The analysis lasts until the test ends. */
static struct analysis run(struct analysis_request request, enum vector_level level, size_t threads)
{
    struct analysis analysis;
    analysis_run(&analysis, &request, 1, threads, level);
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        arena_adopt(test_arena(), analysis.track[d]);
    }
    arena_adopt(test_arena(), analysis.onsets);
    arena_adopt(test_arena(), analysis.slices);
    return analysis;
}

static struct analysis cut(const struct samples *sound, enum slice_kind kind, double seconds)
{
    return run((struct analysis_request){sound, ALL_DESCRIPTORS, {kind, seconds}}, VECTOR_AVX512,
               1);
}

static struct analysis hear(const struct samples *sound)
{
    return cut(sound, SLICES_ONSETS, 0);
}

static struct description whole(const struct samples *sound)
{
    const struct analysis analysis = hear(sound);
    return analysis_describe(&analysis, 0, (double)sound->frames / sound->rate_hz);
}

static void assert_cents(double found, double hz, double tolerance)
{
    ck_assert_msg(fabs(1200 * log2(found / hz)) < tolerance, "%g Hz was found as %g", hz, found);
}

/* Returns the worst error, in seconds. */
static double assert_onsets(const struct samples *sound, const double *times, size_t count,
                            double tolerance)
{
    const struct analysis analysis = hear(sound);
    ck_assert_uint_eq(analysis.onset_count, count);
    ck_assert_uint_eq(analysis.slice_count, count);
    double worst = 0;
    for (size_t i = 0; i < count; i++) {
        const double seconds = (double)analysis.onsets[i] / sound->rate_hz;
        worst = fmax(worst, fabs(seconds - times[i]));
        ck_assert_double_eq_tol(seconds, times[i], tolerance);
        ck_assert_double_eq_tol((double)analysis.slices[i].frames.first / sound->rate_hz, times[i],
                                tolerance);
        ck_assert(analysis.track[DESCRIPTOR_ONSET][analysis_frame_at(&analysis, seconds)] == 1);
        ck_assert(analysis.slices[i].description.value[DESCRIPTOR_ONSET] == 1);
    }
    return worst;
}

START_TEST(pitch_is_exact_over_the_piano_at_any_rate)
{
    static const struct note timbres[] = {
        {.harmonics = 1}, {.harmonics = 20}, {.harmonics = 8, .decay = 20}};
    for (int key = 0; key < 88; key += 7 + key % 2) {
        struct note note = timbres[(size_t)(key + _i) % COUNT_OF(timbres)];
        note.hz = 27.5 * exp2(key / 12.0);
        if (note.hz > 0.4 * RATES[_i]) {
            break;
        }
        note.seconds = key < 20 ? 0.3 : 0.1;
        const double found =
            whole(add_note(quiet(note.seconds, RATES[_i]), note)).value[DESCRIPTOR_PITCH];
        assert_figure("The pitch found for a steady note", fabs(1200 * log2(found / note.hz)), 2,
                      "cents", format("%g Hz", note.hz));
    }
}
END_TEST

/* From a bass on the telephone, with no fundamental, to a soprano. */
static const struct note VOICES[] = {{.hz = 62, .first_harmonic = 3, .harmonics = 30},
                                     {.hz = 110, .harmonics = 30},
                                     {.hz = 1047, .harmonics = 4}};

START_TEST(pitch_follows_a_voice_in_noise)
{
    struct note note = VOICES[_i];
    note.start = 0.2;
    note.seconds = 0.6;
    note.vibrato = 0.4;
    const struct analysis analysis = hear(add_noise(add_note(quiet(1, 16000), note), 0, 0.02, 0));
    const float *pitch = analysis.track[DESCRIPTOR_PITCH];
    for (size_t i = 0; i < analysis.frames; i++) {
        const double t = (double)i / ANALYSIS_RATE_HZ - note.start;
        if (t < -0.04 || t > note.seconds + 0.04) {
            ck_assert_msg(pitch[i] == 0, "noise has a pitch of %g in frame %zu", pitch[i], i);
        } else if (t > 0.04 && t < note.seconds - 0.04) {
            assert_cents(pitch[i], note.hz * exp2(note.vibrato / 12 * sin(TWO_PI * 6 * t)), 15);
        }
    }
}
END_TEST

START_TEST(pitch_follows_leaps_of_an_octave_and_a_quiet_note)
{
    static const double tune[] = {220, 440, 220, 660, 330};
    struct samples *sound = quiet(0.75, 16000);
    for (size_t i = 0; i < COUNT_OF(tune); i++) {
        add_note(sound, (struct note){0.15 * (double)i, 0.15, tune[i], .harmonics = 6,
                                      .amplitude = i == 4 ? 0.002 : 0.25});
    }
    const struct analysis analysis = hear(sound);
    for (size_t i = 0; i < COUNT_OF(tune); i++) {
        assert_cents(analysis.track[DESCRIPTOR_PITCH][15 * i + 8], tune[i], 2);
    }
}
END_TEST

/* The amplitudes of the first four partials. Those that the strongest does not divide hold from 1
 * to 3% of the power. */
static const double FAINT_FUNDAMENTALS[][4] = {
    {0.1, 1, 0.05, 0.3}, {0.12, 0.08, 1, 0}, {0.08, 0.1, 0.08, 1}};

START_TEST(pitch_is_that_of_a_faint_fundamental)
{
    for (int step = 0; step < 6; step++) {
        const double hz = 49 * pow(1.8, step);
        struct samples *sound = quiet(0.4, 22050);
        for (int k = 1; k <= 4; k++) {
            add_note(sound, (struct note){.seconds = 0.4,
                                          .hz = k * hz,
                                          .amplitude = 1e-9 + 0.3 * FAINT_FUNDAMENTALS[_i][k - 1],
                                          .attack = 0.01,
                                          .decay = 2});
        }
        assert_cents(whole(sound).value[DESCRIPTOR_PITCH], hz, 2);
    }
}
END_TEST

START_TEST(hits_are_timed_to_a_millisecond_at_any_rate)
{
    static const double times[] = {0, 0.1234, 0.2, 0.4567, 0.7};
    static const double levels[] = {0.2, 0.1, 0.3, 0.01, 0.3};
    struct samples *sound = quiet(0.9, RATES[_i]);
    for (size_t i = 0; i < COUNT_OF(times); i++) {
        add_noise(sound, times[i], levels[i], 30);
    }
    assert_figure("The time found for a sharp attack",
                  1000 * assert_onsets(sound, times, COUNT_OF(times), 0.001), 1, "ms", "five hits");
}
END_TEST

START_TEST(soft_onsets_are_found_in_silence_in_noise_and_over_a_held_note)
{
    static const double times[] = {0, 0.5, 1};
    struct samples *sound = quiet(1.5, 22050);
    add_noise(sound, 0, _i == 1 ? 0.02 : 0, 0);
    add_note(sound, (struct note){0, _i == 2 ? 2 : 0, 196, .harmonics = 5, .amplitude = 0.1});
    for (size_t i = _i > 0; i < COUNT_OF(times); i++) {
        add_note(sound, (struct note){times[i], 0.4, 330 + 130 * (double)i, .harmonics = 4,
                                      .attack = 0.08});
    }
    const size_t first = _i == 1; /* The noise is background, so its own start is no onset. */
    assert_onsets(sound, times + first, COUNT_OF(times) - first, 0.04); /* Half the attack. */
}
END_TEST

/* Each stops dead, which is no onset either. */
static const struct note STEADY[] = {{.hz = 31, .harmonics = 150},
                                     {.hz = 41, .harmonics = 100},
                                     {.hz = 440},
                                     {.hz = 330, .harmonics = 12, .vibrato = 0.8}};

START_TEST(a_held_note_has_one_onset)
{
    struct note note = STEADY[_i];
    note.start = 0.1;
    note.seconds = 0.803;
    assert_onsets(add_note(quiet(1, 16000), note), &note.start, 1, 0.003);
}
END_TEST

START_TEST(noise_has_no_pitch_and_one_onset)
{
    const struct samples *sound = add_noise(quiet(2, RATES[_i]), 0, 0.1, 0);
    const struct analysis analysis = hear(sound);
    ck_assert_uint_eq(analysis.onset_count, 1);
    for (size_t i = 0; i < analysis.frames; i++) {
        ck_assert(analysis.track[DESCRIPTOR_PITCH][i] == 0);
    }
    const float *value = analysis.slices[0].description.value;
    const double centroid = fmin(RATES[_i] / 2, 24000) / 2;
    ck_assert_double_eq_tol(value[DESCRIPTOR_LEVEL], 0.1, 0.002);
    ck_assert_double_eq_tol(value[DESCRIPTOR_BRIGHTNESS], centroid, 0.02 * centroid);
    ck_assert_double_gt(value[DESCRIPTOR_NOISINESS], 0.85);
}
END_TEST

START_TEST(descriptors_follow_their_formulas_at_any_rate)
{
    struct samples *sound =
        add_note(quiet(0.2, RATES[_i]), (struct note){0, 1, 500, .harmonics = 2});
    const struct analysis tone = hear(sound);
    ck_assert_uint_eq(tone.frames, 20);
    ck_assert_double_eq_tol(tone.track[DESCRIPTOR_LEVEL][10], 0.25 * sqrt(1.25 / 2), 1e-5);
    ck_assert_double_eq_tol(tone.track[DESCRIPTOR_BRIGHTNESS][10], (500 + 1000 / 2.0) / 1.5, 2);
    ck_assert_double_lt(tone.track[DESCRIPTOR_NOISINESS][10], 0.01);
    /* As much noise as tone. */
    ck_assert_double_eq_tol(
        whole(add_noise(sound, 0, 0.25 * sqrt(1.25 / 2), 0)).value[DESCRIPTOR_NOISINESS], 0.5, 0.2);
}
END_TEST

static double timbre_distance(struct note a, double a_rate_hz, struct note b, double b_rate_hz)
{
    const struct analysis first = hear(add_note(quiet(0.1, a_rate_hz), a));
    const struct analysis second = hear(add_note(quiet(0.1, b_rate_hz), b));
    double sum = 0;
    for (size_t k = (size_t)5 * CEPSTRA; k < (size_t)6 * CEPSTRA; k++) {
        sum += pow(first.track[DESCRIPTOR_TIMBRE][k] - second.track[DESCRIPTOR_TIMBRE][k], 2);
    }
    return sqrt(sum);
}

START_TEST(timbre_follows_the_spectrum_and_not_the_level_or_the_rate)
{
    const struct note bright = {0, 1, 200, .harmonics = 30};
    const struct note faint = {0, 1, 200, .harmonics = 30, .amplitude = 0.001};
    const struct note dull = {0, 1, 200, .harmonics = 5};
    ck_assert_double_lt(timbre_distance(bright, 16000, faint, 96000), 0.3);
    ck_assert_double_gt(timbre_distance(bright, 16000, dull, 16000), 10);
}
END_TEST

static struct samples *phrase(double seconds)
{
    struct samples *sound = add_noise(quiet(seconds, 11025), 0, 1e-5, 0);
    for (int i = 0; 0.4 * i + 0.4 < seconds; i++) {
        add_note(sound, (struct note){0.4 * i + 0.1, 0.3, 45 * exp2(i % 7), .harmonics = 5,
                                      .decay = 8, .vibrato = 0.3});
    }
    return sound;
}

static const float GAINS[] = {1e-30F, 1e-4F, 30000, 1e30F};

START_TEST(only_the_level_follows_the_gain)
{
    struct samples *sound = phrase(1.3);
    const struct analysis plain = hear(sound);
    for (int64_t i = 0; i < sound->frames; i++) {
        sound->channel[0][i] *= GAINS[_i];
    }
    const struct analysis scaled = hear(sound);
    ck_assert_uint_eq(scaled.slice_count, 3);
    for (size_t i = 0; i < 3; i++) {
        ck_assert_int_eq(scaled.slices[i].frames.first, plain.slices[i].frames.first);
        for (enum descriptor d = 0; d < DESCRIPTOR_TIMBRE; d++) {
            const double expected =
                plain.slices[i].description.value[d] * (d == DESCRIPTOR_LEVEL ? GAINS[_i] : 1);
            ck_assert_double_eq_tol(scaled.slices[i].description.value[d], expected,
                                    1e-3 * expected);
        }
    }
}
END_TEST

static void assert_same(const struct analysis *a, const struct analysis *b)
{
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        if (a->track[d] != NULL) {
            ck_assert_mem_eq(a->track[d], b->track[d],
                             a->frames * descriptor_width(d) * sizeof(float));
        }
    }
}

START_TEST(the_bits_are_the_same_at_every_level_and_thread_count)
{
    const struct analysis_request request = {phrase(4), ALL_DESCRIPTORS, {SLICES_ONSETS, 0}};
    const struct analysis plain = run(request, VECTOR_C, 1);
    for (enum vector_level level = VECTOR_C; level <= cpu_level(VECTOR_AVX512); level++) {
        const struct analysis other = run(request, level, 3);
        assert_same(&other, &plain);
        ck_assert_uint_eq(other.slice_count, plain.slice_count);
        for (size_t i = 0; i < plain.slice_count; i++) {
            ck_assert_mem_eq(&other.slices[i].frames, &plain.slices[i].frames,
                             sizeof(struct frame_range));
            ck_assert_mem_eq(&other.slices[i].description, &plain.slices[i].description,
                             sizeof(struct description));
        }
    }
}
END_TEST

START_TEST(each_descriptor_is_the_same_alone_and_the_rest_are_left_out)
{
    const struct samples *sound = phrase(1.5);
    const struct analysis all = hear(sound);
    struct analysis_request requests[DESCRIPTORS];
    struct analysis alone[DESCRIPTORS];
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        requests[d] = (struct analysis_request){.sound = sound, .descriptors = descriptor_bit(d)};
    }
    analysis_run(alone, requests, DESCRIPTORS, 3, VECTOR_AVX512);
    for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
        for (enum descriptor other = DESCRIPTOR_PITCH; other < DESCRIPTORS; other++) {
            ck_assert((alone[d].track[other] != NULL) == (other == d));
        }
        assert_same(&alone[d], &all);
        analysis_free(&alone[d]);
    }
}
END_TEST

static void assert_slice(const struct analysis *analysis, size_t i, double from, double to)
{
    ck_assert_double_eq_tol((double)analysis->slices[i].frames.first / analysis->sound_rate_hz,
                            from, 0.002);
    ck_assert_double_eq_tol((double)analysis->slices[i].frames.end / analysis->sound_rate_hz, to,
                            0.002);
}

/* Two notes in a row, a silence, and a third. The second run has a background 40 dB down. */
START_TEST(slices_leave_silence_out)
{
    struct samples *sound = add_noise(quiet(2, 8000), 0, _i * 0.002, 0);
    add_note(sound, (struct note){0.25, 0.25, 200, .harmonics = 6});
    add_note(sound, (struct note){0.5, 0.25, 300, .harmonics = 6, .amplitude = 0.5});
    add_note(sound, (struct note){1.5, 0.25, 400, .harmonics = 1});

    struct analysis analysis = cut(sound, SLICES_ONSETS, 0);
    ck_assert_uint_eq(analysis.slice_count, 3);
    assert_slice(&analysis, 1, 0.5, 0.75);
    for (size_t i = 0; i < 3; i++) {
        assert_cents(analysis.slices[i].description.value[DESCRIPTOR_PITCH], 200 + 100 * (double)i,
                     1);
    }
    ck_assert_double_eq_tol(analysis.slices[2].description.value[DESCRIPTOR_LEVEL], 0.25 / sqrt(2),
                            0.001);

    analysis = cut(sound, SLICES_SILENCE, 0);
    ck_assert_uint_eq(analysis.slice_count, 2);
    assert_slice(&analysis, 0, 0.25, 0.75);
    assert_slice(&analysis, 1, 1.5, 1.75);

    analysis = cut(sound, SLICES_TIME, 0.25);
    ck_assert_uint_eq(analysis.slice_count, 3);
    assert_slice(&analysis, 2, 1.5, 1.75);

    sound->header.markers = (const int64_t[]){10000, 4800, 1000, 4800, 99999};
    sound->header.marker_count = 5;
    analysis = cut(sound, SLICES_MARKERS, 0);
    ck_assert_uint_eq(analysis.slice_count, 3);
    assert_slice(&analysis, 0, 0.125, 0.6);
    assert_slice(&analysis, 2, 1.25, 2);
}
END_TEST

START_TEST(silence_has_no_slices_and_a_single_frame_has_one)
{
    static const double rates[] = {1000, 44100, 384000};
    for (size_t r = 0; r < COUNT_OF(rates); r++) {
        const enum slice_kind kind = (enum slice_kind)_i;
        const struct analysis silent = cut(quiet(0.05, rates[r]), kind, 0.01);
        ck_assert_uint_eq(silent.slice_count + silent.onset_count, 0);
        for (enum descriptor d = 0; d < DESCRIPTORS; d++) {
            ck_assert(silent.track[d][2 * descriptor_width(d)] == 0);
        }
        struct samples *click = quiet(1 / rates[r], rates[r]);
        click->channel[0][0] = 0.5F;
        const struct analysis one = cut(click, kind, 0.01);
        ck_assert_uint_eq(one.slice_count, 1);
        ck_assert(one.slices[0].description.value[DESCRIPTOR_LEVEL] == 0.5F);
    }
}
END_TEST

START_TEST(channels_are_heard_as_their_mean)
{
    const struct samples *mono = add_note(quiet(0.1, 8000), (struct note){0, 1, .hz = 300});
    struct samples both = *mono;
    both.channel = (float *[]){quiet(0.1, 8000)->channel[0], mono->channel[0]};
    both.channels = 2;
    ck_assert(whole(&both).value[DESCRIPTOR_LEVEL] == whole(mono).value[DESCRIPTOR_LEVEL] / 2);
}
END_TEST

START_TEST(the_logarithm_kernel_is_accurate)
{
    float in[4 * GROUP];
    float out[COUNT_OF(in)];
    for (size_t i = 0; i < COUNT_OF(in); i++) {
        in[i] = powf(7.3F, (float)i - 32);
    }
    kernels_for(VECTOR_AVX512)->log2(out, COUNT_OF(in), in, 0);
    for (size_t i = 0; i < COUNT_OF(in); i++) {
        ck_assert_double_eq_tol(out[i], log2f(in[i]), 1e-4);
    }
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_FOR_EACH(tests, pitch_is_exact_over_the_piano_at_any_rate, RATES);
    ADD_FOR_EACH(tests, pitch_follows_a_voice_in_noise, VOICES);
    ADD_FOR_EACH(tests, pitch_is_that_of_a_faint_fundamental, FAINT_FUNDAMENTALS);
    tcase_add_test(tests, pitch_follows_leaps_of_an_octave_and_a_quiet_note);
    ADD_FOR_EACH(tests, hits_are_timed_to_a_millisecond_at_any_rate, RATES);
    tcase_add_loop_test(tests, soft_onsets_are_found_in_silence_in_noise_and_over_a_held_note, 0,
                        3);
    ADD_FOR_EACH(tests, a_held_note_has_one_onset, STEADY);
    ADD_FOR_EACH(tests, noise_has_no_pitch_and_one_onset, RATES);
    ADD_FOR_EACH(tests, descriptors_follow_their_formulas_at_any_rate, RATES);
    tcase_add_test(tests, timbre_follows_the_spectrum_and_not_the_level_or_the_rate);
    ADD_FOR_EACH(tests, only_the_level_follows_the_gain, GAINS);
    tcase_add_test(tests, the_bits_are_the_same_at_every_level_and_thread_count);
    tcase_add_test(tests, each_descriptor_is_the_same_alone_and_the_rest_are_left_out);
    tcase_add_loop_test(tests, slices_leave_silence_out, 0, 2);
    tcase_add_loop_test(tests, silence_has_no_slices_and_a_single_frame_has_one, SLICES_ONSETS,
                        SLICES_TIME + 1);
    tcase_add_test(tests, channels_are_heard_as_their_mean);
    tcase_add_test(tests, the_logarithm_kernel_is_accurate);
}
