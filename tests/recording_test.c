/* Grains that read recordings and delay lines, and filters. */
#include <math.h>
#include <stdio.h>

#include "numeric/portable_math.h"
#include "numeric/random.h"
#include "soundfile/wav_header.h"
#include "support/audio.h"
#include "support/harness.h"

enum { SPAN = 2048, SLOT = 2400, SPEEDS = 67 };

static const double CLEAN_BAND = 0.4;

/* Every ninth of an octave or so from 1/16 to 16, every other one backwards. */
static double speed_of(int i)
{
    return (i % 2 ? -1 : 1) * exp2(8.0 * i / (SPEEDS - 1) - 4);
}

/* Renders one grain at each speed, each in a slot of its own, from the same place in tone.wav. */
static const double *render_speeds(double position_seconds)
{
    const char *clouds = "";
    for (int i = 0; i < SPEEDS; i++) {
        clouds = format("%s{'start': %.17g, 'length': 0.01, 'rate': 1, 'duration': 0.049, "
                        "'amplitude': 1, 'envelope': 'none',"
                        "'source': {'file': 'tone.wav'}, 'position': '%.17gs', 'speed': %.17g},",
                        clouds, (i * SLOT + 0.3) / RATE, position_seconds, speed_of(i));
    }
    write_json("score.json", "{'layout': 'mono', 'clouds': [%s]}", clouds);
    return audio_render("").channel[0];
}

/* The tone is 0.5 sin(2 pi hz (t - origin)), and the grains start `offset` after that origin. What
 * lands in the clean band must be the tone itself, and nothing else. */
static void assert_clean(const double *sound, double hz, double offset_seconds, int file_rate)
{
    for (int i = 0; i < SPEEDS; i++) {
        const double cycles = hz * fabs(speed_of(i)) / RATE;
        const bool kept = cycles < CLEAN_BAND && hz < CLEAN_BAND * file_rate;
        double *error = silence(SPAN);
        for (int n = 0; n < SPAN; n++) {
            const double ideal =
                0.5 * sin(TWO_PI * hz * (offset_seconds + speed_of(i) * (n + 0.7) / RATE));
            error[n] = sound[i * SLOT + 1 + n] - (kept ? ideal : 0);
        }
        /* A tone above the band of its file may be softer, but must leave no image. */
        const double lobe = 8.0 / SPAN;
        const double below =
            band_level(error, SPAN, 0, kept ? CLEAN_BAND : fmin(cycles - lobe, CLEAN_BAND));
        const double above = kept ? 0 : band_level(error, SPAN, cycles + lobe, CLEAN_BAND);
        assert_figure("A recorded tone at speeds from 1/16 to 16, in band",
                      decibels(hypot(cycles > lobe || kept ? below : 0, above) / 0.5), -94, "dB",
                      format("%g Hz at a speed of %g", hz, speed_of(i)));
    }
}

static const struct {
    int rate;
    double hz;
} TONES[] = {{48000, 1000}, {48000, 4700},  {48000, 11111}, {48000, 19150}, {48000, 23000},
             {44100, 3000}, {44100, 17600}, {96000, 38000}, {8000, 3190}};

START_TEST(a_tone_is_clean_at_any_speed)
{
    const int rate = TONES[_i].rate;
    audio_write("tone.wav", sine_wave(2 * (size_t)rate, TONES[_i].hz / rate, 0.5), 2 * (size_t)rate,
                rate);
    assert_clean(render_speeds(1.000123), TONES[_i].hz, 1.000123, rate);
}
END_TEST

/* Starts a WAV file. What is skipped in it is silent, and takes no room. */
static FILE *start_wav(const char *path, const struct sound_format *shape)
{
    struct wav_header header;
    wav_header_init(&header, shape, false, 0);
    write_bytes(path, header.bytes, header.length);
    FILE *file = fopen(path, "r+b");
    ck_assert_int_eq(fseek(file, 0, SEEK_END), 0);
    return file;
}

START_TEST(a_tone_is_clean_at_the_end_of_an_hour)
{
    enum { FILE_RATE = 44100, TONE_FRAMES = 2 * FILE_RATE };
    const struct sound_format shape = {.encoding = ENCODING_FLOAT,
                                       .rate_hz = FILE_RATE,
                                       .channels = 1,
                                       .frames = (int64_t)3600 * FILE_RATE};
    FILE *file = start_wav("tone.wav", &shape);
    ck_assert_int_eq(
        fseek(file, (long)(shape.frames - TONE_FRAMES) * (long)sizeof(float), SEEK_CUR), 0);
    const double *tone = sine_wave(TONE_FRAMES, 9000.0 / FILE_RATE, 0.5);
    size_t written = 0;
    for (size_t i = 0; i < TONE_FRAMES; i++) {
        written += fwrite(&(float){(float)tone[i]}, sizeof(float), 1, file);
    }
    ck_assert_int_eq(fclose(file), 0);
    ck_assert_uint_eq(written, TONE_FRAMES);
    assert_clean(render_speeds(3599.000123), 9000, 1.000123, FILE_RATE);
}
END_TEST

/* The most frames that a recording can have and still be filtered directly. */
enum { SHORT_RECORDING_FRAMES = 6000000 };

/* noise.wav has a second of full-scale stereo noise at each end, the same at any length. */
static void write_noise_at_ends(int64_t frames)
{
    enum { FILE_RATE = 44100 };
    static int16_t noise[2 * FILE_RATE];
    for (size_t i = 0; i < COUNT_OF(noise); i++) {
        noise[i] = (int16_t)((int32_t)(random_bits(1, i) % 65536) - 32768);
    }
    FILE *file = start_wav("noise.wav", &(struct sound_format){.encoding = ENCODING_PCM16,
                                                               .rate_hz = FILE_RATE,
                                                               .channels = 2,
                                                               .frames = frames});
    ck_assert_uint_eq(fwrite(noise, sizeof noise, 1, file), 1);
    ck_assert_int_eq(
        fseek(file, (long)(frames - 2L * FILE_RATE) * 2 * (long)sizeof *noise, SEEK_CUR), 0);
    ck_assert_uint_eq(fwrite(noise, sizeof noise, 1, file), 1);
    ck_assert_int_eq(fclose(file), 0);
}

/* Grains go both ways at every level, with and without a glissando, and some pass the start. */
static void write_noise_score(bool loops, const char *keys)
{
    write_json(
        "score.json",
        "{'clouds': [{%s, 'source': {'file': 'noise.wav', 'loop': %s}, 'envelope': 'none', "
        "'position': {'min': '0s', 'max': '0.3s'}, 'glissando': {'choose': [1, 1, 0.6, 1.7]}, "
        "'speed': {'choose': [0.3, 0.9, 1.2, 1.5, 1.8, 2.1, 2.6, 3.1, 3.7, 4.2, 5, 6, 7, 8.5, 10, "
        "-0.7, -1.3, -1.9, -4]}}]}",
        keys, loops ? "true" : "false");
}

START_TEST(a_long_recording_sounds_as_a_short_one_but_for_rounding)
{
    write_noise_score(_i, "'length': 6, 'rate': 16, 'duration': 0.06, 'amplitude': 1");
    struct audio audio[2];
    for (int longer = 0; longer < 2; longer++) {
        write_noise_at_ends(SHORT_RECORDING_FRAMES + longer);
        shell_ok("granum render score.json --encoding float");
        audio[longer] = audio_read("score.wav");
    }
    for (size_t c = 0; c < 2; c++) {
        const size_t frames = audio[0].frames;
        const double peak =
            peak_of(difference(audio[0].channel[c], audio[1].channel[c], frames), frames);
        ck_assert_double_gt(peak, 0); /* Or else the test has missed the other method. */
        assert_figure("A long recording against a short one, on full-scale noise, peak",
                      decibels(peak), -110, "dB", _i ? "looped" : "not looped");
    }
}
END_TEST

START_TEST(filtered_grains_of_a_long_recording_round_as_a_short_ones_do)
{
    write_noise_score(false,
                      "'length': 1, 'rate': 16, 'filter': {'type': 'highpass', 'frequency': 4000}");
    for (int longer = 0; longer < 2; longer++) {
        write_noise_at_ends(SHORT_RECORDING_FRAMES + longer);
        shell_ok("granum render score.json --encoding float -o %d.wav", longer);
    }
    ck_assert(same_bytes("0.wav", "1.wav"));
}
END_TEST

/* Just outside the file there is only rounding. Each part's first block cuts the runs elsewhere. */
START_TEST(grains_that_leave_a_long_recording_have_one_sound)
{
    write_noise_at_ends(SHORT_RECORDING_FRAMES + 1);
    write_json(
        "score.json",
        "{'clouds': [{'length': 2, 'rate': 25, 'duration': 0.04, 'envelope': 'none', 'source': "
        "{'file': 'noise.wav'}, 'position': {'min': 0, 'max': '1ms'}, 'speed': -0.1}]}");
    shell_ok(
        "render='granum render score.json --encoding float' && $render --threads 1 && for k in 1 2 "
        "3 4; do $render --part $k/4 -o $k.wav || exit; done && granum join ?.wav -o again.wav");
    ck_assert(same_bytes("score.wav", "again.wav"));
}
END_TEST

/* Two channels are read in one pass, and one alone is not. */
START_TEST(each_channel_of_a_stereo_recording_sounds_as_it_would_alone)
{
    write_noise_at_ends(_i ? SHORT_RECORDING_FRAMES + 1 : 100000);
    const char *cloud = "'length': 0.5, 'density': 200, 'duration': 0.06, 'amplitude': 0.01, "
                        "'position': {'min': '0s', 'max': '0.3s'}, "
                        "'speed': {'min': -2, 'max': 2}, 'glissando': {'choose': [1, 0.6, 1.7]}";
    write_json("score.json", "{'clouds': [{%s, 'source': {'file': 'noise.wav'}}]}", cloud);
    shell_ok("granum render score.json --encoding float");
    const struct audio both = audio_read("score.wav");
    for (int c = 0; c < 2; c++) {
        write_json("score.json",
                   "{'clouds': [{%s, 'pan': %d, 'source': {'file': 'noise.wav', 'channel': %d}}]}",
                   cloud, 2 * c - 1, c + 1);
        shell_ok("granum render score.json --encoding float");
        const double *alone = audio_read("score.wav").channel[c];
        ck_assert_double_gt(peak_of(alone, both.frames), 0.01);
        ck_assert_double_eq(peak_of(difference(both.channel[c], alone, both.frames), both.frames),
                            0);
    }
}
END_TEST

/* The grains are dense enough for pages to be kept, which happens at other times in each render. */
START_TEST(a_long_recording_has_one_sound)
{
    write_noise_score(
        _i,
        "'length': 1, 'density': 600, 'duration': {'min': 0.001, 'max': 0.1}, 'amplitude': 0.01");
    write_noise_at_ends(SHORT_RECORDING_FRAMES + 1);
    shell_ok("render='granum render score.json --encoding float' && $render --threads 1 && "
             "GRANUM_CPU=c $render --part 1/2 -o 1.wav && GRANUM_CPU=avx2 $render --threads 3 "
             "--part 2/2 -o 2.wav && "
             "granum join 1.wav 2.wav -o again.wav");
    ck_assert(same_bytes("score.wav", "again.wav"));
}
END_TEST

START_TEST(each_quality_is_as_close_as_its_order_allows)
{
    static const struct {
        const char *name;
        int db;
    } qualities[] = {{"linear", -53}, {"cubic", -88}, {"sinc", -90}};
    audio_write("tone.wav", sine_wave(4800, 0.02, 1), 4800, RATE);
    static const double speeds[][2] = {{0.77, 1}, {-1.9, 1}, {2.6, 1},
                                       {9.1, 1},  {0.5, 12}, {-6, 0.1}};
    for (size_t s = 0; s < COUNT_OF(speeds); s++) {
        write_json("score.json",
                   "{'layout': 'mono', 'clouds': [{'length': 0.3, 'rate': 1, 'duration': 0.3, "
                   "'envelope': 'none', 'amplitude': 0.5,"
                   "'source': {'file': 'tone.wav', 'loop': true}, 'position': -2.3, 'speed': %g, "
                   "'glissando': %g}]}",
                   speeds[s][0], speeds[s][1]);
        const struct audio audio = audio_render(format("--quality %s", qualities[_i].name));
        const double bend = log(speeds[s][1]) / (double)audio.frames;
        double worst = 0;
        for (size_t n = 0; n < audio.frames; n++) {
            const double position =
                speeds[s][0] * (bend == 0 ? (double)n : expm1(bend * (double)n) / bend) -
                2.3 * 4800;
            worst = fmax(worst, fabs(2 * audio.channel[0][n] - sin(TWO_PI * 0.02 * position)));
        }
        ASSERT_BELOW(decibels(worst), qualities[_i].db,
                     format("%s at %g", qualities[_i].name, speeds[s][0]));
    }
}
END_TEST

START_TEST(a_file_at_its_own_speed_is_copied_and_silent_outside_itself)
{
    static const char *const qualities[] = {"linear", "cubic", "sinc"};
    audio_write("tone.wav", sine_wave(1000, 0.49, 0.9), 1000, RATE);
    write_json("score.json", "{'layout': 'mono', 'clouds': [{'length': 0.1, 'rate': 1, 'duration': "
                             "0.1, 'envelope': 'none', 'amplitude': 1,"
                             "'source': {'file': 'tone.wav'}, 'position': -1.5}]}");
    const struct audio audio = audio_render(format("--quality %s", qualities[_i]));
    ck_assert_double_eq(peak_of(audio.channel[0], 1500), 0);
    ck_assert_double_eq(
        peak_of(difference(audio.channel[0] + 1500, audio_read("tone.wav").channel[0], 1000), 1000),
        0);
    ck_assert_double_eq(peak_of(audio.channel[0] + 2500, audio.frames - 2500), 0);
}
END_TEST

static double centroid_hz(const double *sound, size_t frames)
{
    const double *power = power_spectrum(sound, frames);
    double moment = 0;
    double sum = 0;
    for (size_t k = 0; k < frames / 2; k++) {
        moment += power[k] * (double)k * RATE / (double)frames;
        sum += power[k];
    }
    return moment / sum;
}

/* Half a second at 440 Hz, then half at 660 Hz. */
static void write_two_notes(void)
{
    double *notes = sine_wave(RATE, 440.0 / RATE, 0.5);
    memcpy(notes + RATE / 2, sine_wave(RATE / 2, 660.0 / RATE, 0.5), RATE / 2 * sizeof *notes);
    audio_write("notes.wav", notes, RATE, RATE);
}

START_TEST(stretching_keeps_the_pitch_and_transposing_keeps_the_length)
{
    static const double settings[][2] = {{8, 1}, {1, 1.5}};
    const double length = settings[_i][0];
    const double speed = settings[_i][1];
    write_two_notes();
    const struct audio audio =
        audio_of_cloud("'length': %g, 'density': 200, 'duration': 0.08, 'speed': %g, 'source': "
                       "{'file': 'notes.wav'}, 'position': [[0, 0], [1, 1]]",
                       length, speed);
    ck_assert_double_eq_tol((double)audio.frames / RATE, length, 0.08);
    ck_assert_double_eq_tol(centroid_hz(audio.channel[0] + (size_t)(0.2 * length * RATE), 8192),
                            440 * speed, 15);
    ck_assert_double_eq_tol(centroid_hz(audio.channel[0] + (size_t)(0.7 * length * RATE), 8192),
                            660 * speed, 15);
}
END_TEST

/* Hann grains that overlap by half sum to 1. */
#define SEAMLESS "'rate': 40, 'duration': 0.05, 'amplitude': 1, "

START_TEST(a_line_delays_its_file_at_any_rate)
{
    const int rate = _i == 0 ? RATE : 44100;
    audio_write("tone.wav", sine_wave((size_t)rate, 17003.0 / rate, 0.5), (size_t)rate, rate);
    const double *sound =
        audio_of_cloud(
            SEAMLESS "'start': 0.25, 'length': 1, 'source': {'line': 'tone.wav', 'delay': 0.10001}")
            .channel[0];
    ck_assert_double_eq(peak_of(sound, (size_t)(0.34 * RATE)), 0);
    double worst = 0;
    for (int n = RATE / 2; n < RATE; n++) {
        worst =
            fmax(worst, fabs(2 * sound[n] - sin(TWO_PI * 17003 * ((double)n / RATE - 0.35001))));
    }
    ASSERT_BELOW(decibels(worst), -90, "the delayed tone");
}
END_TEST

START_TEST(a_tap_never_reads_ahead_of_the_write_point)
{
    double *click = silence(RATE);
    click[RATE / 2] = 1;
    audio_write("click.wav", click, RATE, RATE);
    const double *sound = audio_of_cloud("'length': 1, 'density': 500, 'duration': {'min': 0.001, "
                                         "'max': 0.2}, 'speed': {'min': -4, 'max': 4},"
                                         "'glissando': {'min': 0.5, 'max': 2}, 'envelope': 'none', "
                                         "'source': {'line': 'click.wav', 'delay': 0}")
                              .channel[0];
    ck_assert_double_eq(peak_of(sound, RATE / 2), 0);
    ck_assert_double_gt(peak_of(sound + RATE / 2, RATE / 10), 0.01);
}
END_TEST

START_TEST(feedback_at_a_fifth_stacks_fifths)
{
    enum { FRAMES = 32768 };
    audio_write("tone.wav", sine_wave(RATE, 400.0 / RATE, 0.1), RATE, RATE);
    const double *sound =
        audio_of_cloud(SEAMLESS "'length': 2, 'speed': 1.5, 'source': {'line': 'tone.wav', 'loop': "
                                "true, 'delay': 0.1, 'feedback': 0.7}")
            .channel[0] +
        RATE;
    double previous = INFINITY;
    for (int fifths = 1; fifths <= 5; fifths++) {
        const double hz = 400 * pow(1.5, fifths);
        const double level = band_level(sound, FRAMES, (hz - 60) / RATE, (hz + 60) / RATE);
        const double between =
            band_level(sound, FRAMES, (hz * 1.25 - 30) / RATE, (hz * 1.25 + 30) / RATE);
        ck_assert_double_lt(level, previous);
        ck_assert_double_gt(level, 0.004);
        ASSERT_BELOW(decibels(between / level), -30, format("above %g Hz", hz));
        previous = level;
    }
}
END_TEST

START_TEST(feedback_above_one_stays_bounded)
{
    audio_write("tone.wav", sine_wave(RATE / 10, 400.0 / RATE, 0.1), RATE / 10, RATE);
    write_json("score.json",
               "{'layout': 'mono', 'gain': 0.5, 'clouds': [{" SEAMLESS
               "'length': 6, 'source': {'line': 'tone.wav', 'delay': 0.02, 'feedback': 1.5}}]}");
    const double *sound = audio_render("").channel[0];
    ck_assert_double_lt(peak_of(sound, (size_t)6 * RATE), 0.6);
    ck_assert_double_gt(peak_of(sound + (size_t)5 * RATE, RATE), 0.4);
}
END_TEST

START_TEST(feedback_does_not_build_up_at_zero_hertz)
{
    audio_write("half.wav", sine_wave(RATE / 10, 5.0 / RATE, 0.2), RATE / 10, RATE);
    const double *sound =
        audio_of_cloud("'length': 6, 'rate': 120, 'amplitude': 0.35, 'source': {'line': "
                       "'half.wav', 'delay': {'min': 0.01, 'max': 0.2}, 'feedback': 2}")
            .channel[0];
    ASSERT_BELOW(decibels(tone_level(sound + (size_t)5 * RATE, 32768, 0)), -60, "the offset");
}
END_TEST

START_TEST(a_frozen_line_holds_its_spectrum)
{
    enum { FRAMES = 16384 };
    write_two_notes();
    const double *sound =
        audio_of_cloud(SEAMLESS
                       "'length': 6, 'source': {'line': 'notes.wav', 'loop': true, 'length': 0.5,"
                       "'freeze': [[0, 0], ['0.4s', 1, 'step'], ['5.5s', 0, 'step']]}")
            .channel[0];
    for (size_t first = RATE; first < (size_t)5 * RATE; first += RATE) {
        ck_assert_double_eq_tol(tone_level(sound + first, FRAMES, 440.0 / RATE), 0.5, 0.001);
        ASSERT_BELOW(decibels(tone_level(sound + first, FRAMES, 660.0 / RATE)), -90,
                     "the note after the freeze");
    }
    ck_assert_double_eq_tol(tone_level(sound + (size_t)(5.65 * RATE), FRAMES, 660.0 / RATE), 0.5,
                            0.001);
}
END_TEST

/* Measured at the end of a grain that is long enough for its filter to restart. */
static double filter_gain(const char *type, double centre, double q, double hz)
{
    const struct audio audio = audio_of_cloud("'length': 1, 'rate': 1, 'duration': 1, 'envelope': "
                                              "'none', 'amplitude': 0.001, 'frequency': %.17g,"
                                              "'filter': {'type': '%s', 'frequency': %g, 'q': %g}",
                                              hz, type, centre, q);
    const double *end = audio.channel[0] + RATE - 16384;
    const double level = tone_level(end, 16384, hz / RATE);
    ASSERT_BELOW(decibels(band_level(end, 16384, (hz + 30) / RATE, 0.5) / fmax(level, 0.001)), -110,
                 "the filter's noise");
    return level / 0.001;
}

static const double FILTERS[][2] = {{100, 0.7071}, {1000, 10}, {15000, 4}, {5000, 200}};

START_TEST(filters_meet_their_centre_and_q)
{
    const double centre = FILTERS[_i][0];
    const double q = FILTERS[_i][1];
    ck_assert_double_eq_tol(filter_gain("lowpass", centre, q, centre) / q, 1, 0.001);
    ck_assert_double_eq_tol(filter_gain("highpass", centre, q, centre) / q, 1, 0.001);
    ck_assert_double_eq_tol(filter_gain("bandpass", centre, q, centre), 1, 0.001);
    ck_assert_double_lt(filter_gain("lowpass", centre / 4, 0.7071, centre), 1.0 / 16);
    ck_assert_double_lt(filter_gain("highpass", centre, 0.7071, centre / 2), 1.0 / 4);
    /* The half-power points are centre / q apart, about a middle that the sampling shifts. */
    const double half = PI * centre / q / RATE;
    const double middle = acos(cos(TWO_PI * centre / RATE) * cos(half));
    ck_assert_double_eq_tol(filter_gain("bandpass", centre, q, (middle - half) * RATE / TWO_PI),
                            sqrt(0.5), 0.001);
    ck_assert_double_eq_tol(filter_gain("bandpass", centre, q, (middle + half) * RATE / TWO_PI),
                            sqrt(0.5), 0.001);
}
END_TEST

void add_tests(TCase *tests)
{
    ADD_FOR_EACH(tests, a_tone_is_clean_at_any_speed, TONES);
    tcase_add_test(tests, a_tone_is_clean_at_the_end_of_an_hour);
    tcase_add_loop_test(tests, a_long_recording_sounds_as_a_short_one_but_for_rounding, 0, 2);
    tcase_add_loop_test(tests, each_channel_of_a_stereo_recording_sounds_as_it_would_alone, 0, 2);
    tcase_add_loop_test(tests, a_long_recording_has_one_sound, 0, 2);
    tcase_add_test(tests, grains_that_leave_a_long_recording_have_one_sound);
    tcase_add_test(tests, filtered_grains_of_a_long_recording_round_as_a_short_ones_do);
    tcase_add_loop_test(tests, each_quality_is_as_close_as_its_order_allows, 0, 3);
    tcase_add_loop_test(tests, a_file_at_its_own_speed_is_copied_and_silent_outside_itself, 0, 3);
    tcase_add_loop_test(tests, stretching_keeps_the_pitch_and_transposing_keeps_the_length, 0, 2);
    tcase_add_loop_test(tests, a_line_delays_its_file_at_any_rate, 0, 2);
    tcase_add_test(tests, a_tap_never_reads_ahead_of_the_write_point);
    tcase_add_test(tests, feedback_at_a_fifth_stacks_fifths);
    tcase_add_test(tests, feedback_above_one_stays_bounded);
    tcase_add_test(tests, feedback_does_not_build_up_at_zero_hertz);
    tcase_add_test(tests, a_frozen_line_holds_its_spectrum);
    ADD_FOR_EACH(tests, filters_meet_their_centre_and_q, FILTERS);
}
