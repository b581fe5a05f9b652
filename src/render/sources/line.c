/* The source "line": a tap of a delay line, which render/delay/ writes. */
#include "base/limits.h"
#include "render/oscillators/sample_reader.h"

static bool play_tap(struct worker *worker, const struct active_grain *active, struct frame_run run,
                     size_t channel, float *out)
{
    (void)channel;
    const struct playhead playhead = {active->prepared->tap.position,
                                      active->value[PARAMETER_SPEED], active->glide_rate};
    const size_t line = render_line_index(worker->shared->request, active->source);
    return read_bandlimited(worker, active, run, &playhead, &worker->lines[line], 1, out);
}

static bool tap_reads_steadily(const struct worker *worker, const struct grain *grain,
                               const struct prepared_grain *prepared, struct steady_read *read)
{
    const struct render_context *shared = worker->shared;
    const size_t line = render_line_index(shared->request, source_of(shared, grain));
    *read = (struct steady_read){&worker->lines[line], prepared->tap.position,
                                 grain->value[PARAMETER_SPEED], QUALITY_SINC};
    return true;
}

static bool check_tap(const struct grain_check *check, const struct grain *grain,
                      const struct source *source)
{
    const double *value = grain->value;
    const double delay = value[PARAMETER_DELAY];
    if (delay > source->line_seconds) {
        return check->report(check, grain, SEVERITY_ERROR, PARAMETER_DELAY,
                             "at %g s, a delay of %g s is longer than the line (%g s); shorten "
                             "it, or raise the source's \"length\"",
                             grain->onset_seconds, delay, source->line_seconds);
    }
    const double speed = grain_top_speed(grain);
    if (speed > LIMIT_SPEED) {
        return check->report(
            check, grain, SEVERITY_ERROR, PARAMETER_GLISSANDO,
            "at %g s, a grain reaches %g times the line's speed, and the limit is %d; "
            "lower \"speed\" or \"glissando\"",
            grain->onset_seconds, speed, LIMIT_SPEED);
    }
    const double needed =
        value[PARAMETER_DURATION] * (value[PARAMETER_SPEED] < 0 ? 1 + speed : max_double(speed, 1));
    return needed <= source->line_seconds ||
           check->report(check, grain, SEVERITY_ERROR, PARAMETER_DURATION,
                         "at %g s, a grain of this duration and speed needs %g s of a line that "
                         "holds %g s; shorten it, or raise the source's \"length\"",
                         grain->onset_seconds, needed, source->line_seconds);
}

const struct source_kind SOURCE_LINE = {
    .name = "line",
    .parameters = {{WITH(SPEED), WITH(GLISSANDO), WITH(DELAY)}},
    .input = INPUT_DELAY_LINE,
    .play = play_tap,
    .reads_steadily = tap_reads_steadily,
    .check = check_tap,
};
