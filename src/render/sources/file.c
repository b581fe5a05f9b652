/* The source "file": a recording, read from a position at a speed. */
#include "base/limits.h"
#include "render/oscillators/sample_reader.h"
#include "render/spectral/spectral_grain.h"

static inline struct playhead playhead_of(const struct samples *samples, const double *value,
                                          double rate_hz, double glide_rate)
{
    double position = value[PARAMETER_POSITION];
    position -= samples->loops ? floor(position) : 0;
    return playhead_in(samples, position, value[PARAMETER_SPEED], rate_hz, glide_rate);
}

/* A recording at its own speed, whose position is within a millionth of a frame of one, is copied
 * exactly. `lead` is the grain's. */
static inline bool is_copied(struct playhead playhead, double lead)
{
    const double first = playhead.start + playhead.speed * lead;
    return fabs(playhead.speed) == 1 && playhead.glide_rate == 0 &&
           fabs(first - nearest_integer(first)) < 1e-6;
}

static inline bool is_spectral(const struct prepared_grain *prepared)
{
    return prepared != NULL && prepared->spectral != NULL;
}

static bool play_file(struct worker *worker, const struct active_grain *active,
                      struct frame_run run, size_t channel, float *out)
{
    if (is_spectral(active->prepared)) {
        return spectral_grain_read(active->prepared->spectral, active->first_frame + run.first,
                                   run.frames, channel, out);
    }
    const struct signal *signal = source_signal(worker, active->source, active->value, channel);
    struct playhead playhead =
        playhead_of(signal->samples, active->value, active->rate_hz, active->glide_rate);
    const enum quality quality = worker->shared->request->quality;
    if (quality != QUALITY_SINC) {
        return read_interpolated(worker, active, run, &playhead, signal, quality, out);
    }
    if (is_copied(playhead, active->lead)) {
        struct active_grain aligned = *active;
        aligned.lead = 0;
        playhead.start = nearest_integer(playhead_at(playhead, active->lead));
        return read_interpolated(worker, &aligned, run, &playhead, signal, QUALITY_LINEAR, out);
    }
    return read_bandlimited(worker, active, run, &playhead, signal, 1, out);
}

/* A glissando's positions and crossfades are the same for both channels. */
static bool play_file_pair(struct worker *worker, const struct active_grain *active,
                           struct frame_run run, size_t channel, float *out)
{
    if (is_spectral(active->prepared) || worker->shared->request->quality != QUALITY_SINC) {
        return false;
    }
    const struct signal *signal = source_signal(worker, active->source, active->value, channel);
    const struct playhead playhead =
        playhead_of(signal->samples, active->value, active->rate_hz, active->glide_rate);
    return !is_copied(playhead, active->lead) &&
           read_bandlimited(worker, active, run, &playhead, signal, 2, out);
}

/* A grain that leaves its recording is left to play_file(), which skips the silence. */
static bool file_reads_steadily(const struct worker *worker, const struct grain *grain,
                                const struct prepared_grain *prepared, struct steady_read *read)
{
    const struct render_request *request = worker->shared->request;
    const double rate_hz = request->rate_hz;
    const struct signal *signal =
        source_signal(worker, source_of(worker->shared, grain), grain->value, 0);
    const struct playhead playhead = playhead_of(signal->samples, grain->value, rate_hz, 0);
    const double last = playhead_at(playhead, grain->value[PARAMETER_DURATION] * rate_hz);
    const bool loops = signal->samples->loops;
    const bool inside = min_double(playhead.start, last) >= 0 &&
                        max_double(playhead.start, last) <= (double)signal->samples->frames;
    *read = (struct steady_read){signal, playhead.start, playhead.speed, request->quality};
    if (is_spectral(prepared)) {
        return false;
    }
    if (request->quality != QUALITY_SINC) {
        return !loops && inside && fabs(playhead.speed) <= MAX_FUSED_STEP;
    }
    return (loops || inside) &&
           (fabs(playhead.speed) != 1 ||
            !is_copied(playhead, (double)frame_at(grain->onset_seconds, rate_hz) -
                                     grain->onset_seconds * rate_hz));
}

static bool check_reading(const struct grain_check *check, const struct grain *grain,
                          const struct source *source)
{
    if (grain->value[PARAMETER_DURATION] > LIMIT_SPECTRAL_SECONDS &&
        source_is_spectral(source, grain->value)) {
        return check->report(check, grain, SEVERITY_ERROR, PARAMETER_DURATION,
                             "at %g s, a grain lasts %g s, and with \"align\", \"blur\" or "
                             "\"keep_formants\" the limit is %d s; use shorter grains",
                             grain->onset_seconds, grain->value[PARAMETER_DURATION],
                             LIMIT_SPECTRAL_SECONDS);
    }
    const double ratio = grain_top_speed(grain) * source->data->samples->rate_hz / check->rate_hz;
    return ratio <= LIMIT_READ_RATIO ||
           check->report(check, grain, SEVERITY_ERROR, PARAMETER_SPEED,
                         "at %g s, a grain reads %g frames of its file for each one of output, and "
                         "the limit is %d; lower \"speed\" or \"glissando\"",
                         grain->onset_seconds, ratio, LIMIT_READ_RATIO);
}

const struct source_kind SOURCE_FILE = {
    .name = "file",
    .parameters = {{WITH(SPEED), WITH(GLISSANDO), WITH(POSITION), WITH(BLUR), WITH(KEEP_FORMANTS)}},
    .input = INPUT_FILE,
    .play = play_file,
    .play_pair = play_file_pair,
    .reads_steadily = file_reads_steadily,
    .check = check_reading,
};
