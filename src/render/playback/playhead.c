/* Turns a playhead into read positions and phases, and crossfades between mip levels. */
#include "render/playback/playhead.h"

/* As 32.32 fixed point, less the nearest multiple of the period. */
static int64_t to_fixed_around(double number, uint32_t period)
{
    return (int64_t)to_fixed(number - nearest_integer(number / period) * period);
}

static int64_t wrapped(int64_t fixed, int64_t length)
{
    return fixed < 0 ? fixed + length : fixed;
}

static struct phase_accumulator accumulator_around(const struct active_grain *active,
                                                   struct frame_run run, struct playhead playhead,
                                                   uint32_t period)
{
    const double position = playhead_at(playhead, frames_since_onset(active, run.anchor));
    const int64_t length = (int64_t)period << 32;
    const int64_t step = to_fixed_around(playhead.speed, period);
    int64_t start = wrapped(to_fixed_around(position, period), length);
    /* A product could overflow, so the frames since the anchor are added a power of two at a time.
     */
    for (int64_t left = run.first - run.anchor, leap = wrapped(step, length); left > 0; left /= 2) {
        start = left % 2 == 1 ? wrapped(start + leap - length, length) : start;
        leap = wrapped(2 * leap - length, length);
    }
    return (struct phase_accumulator){(uint64_t)start, step, period};
}

static void locate_gliding(struct worker *worker, const struct active_grain *active,
                           struct frame_run run, struct playhead playhead, double position,
                           uint32_t period)
{
    const double glide_rate = playhead.glide_rate;
    struct glide glide = {
        .position = position,
        .speed = playhead.speed * portable_exp(glide_rate * frames_since_onset(active, run.anchor)),
        .skip_groups = (size_t)(run.first - run.anchor) / GROUP,
        .period = period};
    const double rise = portable_expm1(glide_rate);
    const double first_step = rise / glide_rate;
    for (size_t lane = 0; lane < GROUP; lane++) {
        glide.lane[lane] = (float)glide.advance;
        glide.advance = glide.advance * (1 + rise) + first_step;
    }
    glide.growth = 1 + glide.advance * glide_rate;
    worker->kernels->glide(worker_positions(worker, 0), run.frames, &glide);
}

int64_t playhead_locate(struct worker *worker, const struct active_grain *active,
                        struct frame_run run, struct playhead playhead)
{
    int64_t base = 0;
    if (playhead.glide_rate == 0) {
        const struct phase_accumulator accumulator =
            playhead_accumulator(active, run, playhead, &base);
        worker->kernels->advance(worker_positions(worker, 0), run.frames, &accumulator);
    } else {
        locate_gliding(worker, active, run, playhead,
                       playhead_at_anchor(active, run, playhead, &base), 0);
    }
    return base;
}

void read_cycle(struct worker *worker, const struct active_grain *active, struct frame_run run,
                const struct playhead *playhead, struct cycle cycle, enum quality quality,
                float *out)
{
    if (playhead->glide_rate == 0) {
        const struct phase_accumulator accumulator =
            accumulator_around(active, run, *playhead, cycle.period);
        if (cycle.seamless && cycle.period > MAX_FUSED_STEP * GROUP) {
            accumulator_read(worker, &accumulator, run.frames, cycle.samples, quality, out);
            return;
        }
        worker->kernels->advance(worker_positions(worker, 0), run.frames, &accumulator);
    } else {
        locate_gliding(worker, active, run, *playhead,
                       playhead_at(*playhead, frames_since_onset(active, run.anchor)),
                       cycle.period);
        worker->kernels->confine(worker->sample_index, run.frames, 0, (int32_t)cycle.period);
    }
    worker->kernels->read[quality](out, run.frames, cycle.samples, worker_positions(worker, 0), 0);
}

const uint32_t *playhead_phases(struct worker *worker, const struct active_grain *active,
                                struct frame_run run, struct playhead turns)
{
    if (turns.glide_rate != 0) {
        (void)playhead_locate(worker, active, run, turns);
        return worker->fraction;
    }
    /* A turn is 2^64 here, so the upper half, which the kernel writes as the index, is the
     * phase. */
    struct phase_accumulator accumulator = {
        phase_q64(playhead_at(turns, frames_since_onset(active, run.anchor))),
        (int64_t)phase_q64(turns.speed), 0};
    accumulator.position += (uint64_t)accumulator.step * (uint64_t)(run.first - run.anchor);
    worker->kernels->advance(worker_positions(worker, 0), run.frames, &accumulator);
    return (const uint32_t *)worker->sample_index;
}

/* The logarithm of the speed is a line in time, and so is each side of a mip level's weight. Side 0
 * falls to nothing at a top speed, and side 1 rises to 1 there. `log_ratio` is the logarithm of the
 * speed at the anchor over that one. Returns the frame, from the anchor, at which that side is 0.
 */
static double set_side(struct fade *fade, size_t side, double log_ratio, double glide_rate)
{
    const double overlap = LOG_MIP_OVERLAP;
    const double excess = log_ratio / overlap;
    const double start = side == 0 ? -excess : 1 + excess;
    const double step = (side == 0 ? -glide_rate : glide_rate) / overlap;
    fade->start[side] = (float)start;
    fade->step[side] = (float)step;
    return clamped(-start / step, -GROUP, MAX_RUN_FRAMES + GROUP);
}

/* The first level whose top speed is no less than `speed`, or else the number of levels. */
static size_t first_level_reaching(const struct mip_chain *chain, double speed)
{
    size_t low = 0;
    for (size_t high = chain->levels; low < high;) {
        const size_t middle = (low + high) / 2;
        if (chain->top_speed(chain, middle) < speed) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return low;
}

void mip_chain_add(const struct mip_chain *chain, struct worker *worker, struct frame_run run,
                   float *out)
{
    const double glide_rate = chain->playhead.glide_rate;
    const double speed = max_double(fabs(chain->playhead.speed), 1e-30);
    const double log_speed =
        portable_log(speed) + glide_rate * frames_since_onset(chain->active, run.anchor);
    const double anchored = portable_exp(log_speed);
    const double later = portable_exp(log_speed + glide_rate * MAX_RUN_FRAMES);
    const double slowest =
        max_double(min_double(anchored, later), speed * min_glide_ratio(chain->active));
    const double fastest =
        min_double(max_double(anchored, later), speed * max_glide_ratio(chain->active));
    size_t mip_level = first_level_reaching(chain, slowest);
    double log_top = mip_level > 0 ? portable_log(chain->top_speed(chain, mip_level - 1)) : 0;
    for (; mip_level < chain->levels; mip_level++) {
        const double top = chain->top_speed(chain, mip_level);
        struct fade fade = {.start = {1, 1}, .gain = chain->gain};
        const double too_slow = mip_level > 0 ? set_side(&fade, 1, log_speed - log_top, glide_rate)
                                : glide_rate > 0 ? 0
                                                 : MAX_RUN_FRAMES;
        log_top = portable_log(top);
        const double too_fast = set_side(&fade, 0, log_speed - log_top, glide_rate);
        const struct frame_run audible =
            run_within(run, run.anchor + (int64_t)(glide_rate > 0 ? too_slow : too_fast),
                       run.anchor + (int64_t)(glide_rate > 0 ? too_fast : too_slow) + 1);
        if (audible.frames > 0 && chain->play(chain, worker, audible, mip_level, worker->layer)) {
            fade.offset = (float)(audible.first - run.anchor);
            for (size_t c = 0; c <= chain->is_pair; c++) {
                worker->kernels->blend(out + c * run.frames + (audible.first - run.first),
                                       audible.frames, worker->layer + c * MAX_RUN_FRAMES, &fade);
            }
        }
        if (fastest * MIP_OVERLAP <= top) {
            break;
        }
    }
}
