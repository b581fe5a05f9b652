/* The grains of a GSC4 voice. Times are rounded to control cycles, and a tie falls one way or the
 * other by the last bit, so each formula keeps the order of operations that the orchestra has. */
#include "schedule/gsc4/gsc4_stream.h"

#include <math.h>
#include <stdlib.h>

#include "base/limits.h"
#include "base/memory.h"
#include "numeric/portable_math.h"
#include "numeric/random.h"

#define PHASE_STEPS ((double)((int64_t)1 << GSC4_PHASE_BITS))

/* A grain as the orchestra works it out at its start. */
struct plan {
    double length_seconds;
    double gap_seconds;
    double rise_seconds;
    double frequency;
    double phase;
    double amplitude;
};

/* Where a note has come to. It runs on while another note hides it. */
struct voice_progress {
    int64_t start; /* Of its current grain, from the note's. */
    bool past_first;
};

struct gsc4_stream {
    struct cloud_stream stream;
    const struct gsc4_voice *voice;
    double rate_hz;
    double control_hz;
    uint64_t seed;
    double from_seconds;
    struct voice_progress *notes;
    size_t stretch;
    int64_t cycle; /* All before this has been given. */
    struct grain next;
};

/* Some steps of Csound's rand, each of which is s = 15625 s + 1, as one step of that form. */
struct random_leap {
    uint32_t factor;
    uint32_t term;
};

/* The steps are composed by squaring. Masks stand in for a branch that cannot be predicted. */
static struct random_leap random_leap_of(int64_t steps)
{
    struct random_leap leap = {1, 0};
    struct random_leap square = {15625, 1};
    for (unsigned bit = 0; bit < 16; bit++) {
        const uint32_t taken = -((uint32_t)steps >> bit & 1);
        const uint32_t factor = 1 + ((square.factor - 1) & taken);
        leap =
            (struct random_leap){leap.factor * factor, leap.term * factor + (square.term & taken)};
        square =
            (struct random_leap){square.factor * square.factor, square.term * (square.factor + 1)};
    }
    return leap;
}

static double csound_random(size_t voice, struct random_leap leap)
{
    static const double seeds[GSC4_VOICES] = {0.1, 0.9, 0.5, 0.3};
    const uint32_t state = leap.factor * (uint32_t)(32768 * seeds[voice]) + leap.term;
    /* The low 16 bits, as a signed number. */
    return ((double)((state & 0xFFFF) ^ 0x8000) - 32768) / 32768;
}

/* `own` and `pitch` are the random values, from -1 to 1, for the frequency and for all else. */
static struct plan plan_of(const struct gsc4_stretch *controls, int64_t cycle, double own,
                           double pitch)
{
    double level[GSC4_CONTROLS];
    for (enum gsc4_control id = 0; id < GSC4_CONTROLS; id++) {
        level[id] = controls->table[id]->points[gsc4_point_at(controls, id, cycle)];
    }
    const double length =
        fabs(0.001 * (level[GSC4_DURATION] + own * level[GSC4_DURATION_RANGE] / 2));
    return (struct plan){
        .length_seconds = length,
        .gap_seconds =
            fabs(0.001 * (level[GSC4_DELAY] + own * (0.05 + level[GSC4_DELAY_RANGE] / 2))),
        .rise_seconds = length / (level[GSC4_RAMP] + 0.1),
        .frequency = level[GSC4_FREQUENCY] + pitch * level[GSC4_FREQUENCY_RANGE] / 2,
        .phase = fabs(level[GSC4_PHASE] + own * level[GSC4_PHASE_RANGE] / 2),
        .amplitude = level[GSC4_AMPLITUDE]};
}

/* Voices run before instrument 11, so a grain sees the cycle before its own. */
static struct plan draw_plan(const struct gsc4_stream *self, int64_t start)
{
    const size_t number = self->voice->number;
    const struct gsc4_stretch *controls = gsc4_stretch_at(&self->voice->controls, start - 1);
    if (controls == NULL) {
        return (struct plan){0};
    }
    if (self->seed != 0) {
        const double own = 2 * random_uniform(random_key(self->seed, number), (uint64_t)start) - 1;
        return plan_of(controls, start - 1, own, own);
    }
    const struct random_leap leap =
        random_leap_of((start < controls->to ? start : controls->to) - controls->origin);
    return plan_of(controls, start - 1, csound_random(number, leap), csound_random(0, leap));
}

static int64_t cycles_of(const struct gsc4_stream *self, double seconds, int64_t min_cycles)
{
    const double longest = PARAMETERS[PARAMETER_RAMP].highest / 2;
    const int64_t cycles = (int64_t)(clamped(seconds, 0, longest) * self->control_hz + 0.5);
    return cycles > min_cycles ? cycles : min_cycles;
}

static double seconds_of(const struct gsc4_stream *self, int64_t cycles)
{
    return (double)(cycles * self->voice->ksmps) / self->rate_hz;
}

static int64_t earlier(int64_t a, int64_t b)
{
    return a < b ? a : b;
}

/* Sets `next` to the stretch of a grain from the stream's cycle to `end`. Returns false if none of
 * that sounds. */
static bool offer(struct gsc4_stream *self, const struct plan *plan, int64_t start, int64_t end)
{
    if (!(plan->rise_seconds > 0)) {
        return false;
    }
    const struct gsc4_stretch *stretch = &self->voice->activity.stretch[self->stretch];
    const int64_t ramp = cycles_of(self, plan->rise_seconds, 1);
    const int64_t plateau = cycles_of(self, plan->length_seconds - 2 * plan->rise_seconds, 1);
    end = earlier(end, start + 2 * ramp + plateau);
    if (end <= self->cycle || seconds_of(self, end) < self->from_seconds) {
        return false;
    }
    /* The oscillator's phase and its step are integers, of which a turn has 2^28. */
    const double frequency = fmod(plan->frequency * stretch->hertz, 1024 * self->rate_hz);
    const double step = nearest_integer(frequency * (PHASE_STEPS / self->rate_hz));
    const uint64_t passed = (uint64_t)((self->cycle - start) * self->voice->ksmps);
    const uint64_t phase = (uint64_t)(plan->phase * PHASE_STEPS) + passed * (uint64_t)(int64_t)step;
    double *value = self->next.value;
    value[PARAMETER_DURATION] = seconds_of(self, end - self->cycle);
    value[PARAMETER_AMPLITUDE] = plan->amplitude / 2;
    value[PARAMETER_SOURCE] = (double)stretch->source;
    value[PARAMETER_FREQUENCY] = step * self->rate_hz / PHASE_STEPS;
    value[PARAMETER_PHASE] = (double)(phase % (uint64_t)PHASE_STEPS) / PHASE_STEPS;
    value[PARAMETER_RAMP] = seconds_of(self, ramp);
    value[PARAMETER_PLATEAU] = seconds_of(self, plateau);
    value[PARAMETER_ELAPSED] = seconds_of(self, self->cycle - start);
    self->stream.next_seconds = self->next.onset_seconds = seconds_of(self, self->cycle);
    return true;
}

/* A grain that a new table or another note interrupts goes on as a second grain. */
static void find_next(struct gsc4_stream *self)
{
    const struct gsc4_activity *activity = &self->voice->activity;
    const int64_t longest = (int64_t)(LIMIT_GRAIN_SECONDS * self->control_hz) - 1;
    self->stream.next_seconds = INFINITY;
    for (bool found = false; !found && self->stretch < activity->count;) {
        const struct gsc4_stretch *stretch = &activity->stretch[self->stretch];
        struct voice_progress *note = &self->notes[stretch->note];
        const int64_t start = stretch->origin + note->start;
        const struct plan plan = draw_plan(self, start);
        /* Restarting the timer costs a cycle, which a note's first grain does not pay. */
        const int64_t next =
            start + cycles_of(self, plan.length_seconds + plan.gap_seconds, 0) + note->past_first;
        self->cycle = self->cycle > stretch->from ? self->cycle : stretch->from;
        const int64_t end = earlier(earlier(next, stretch->to), self->cycle + longest);
        if (end > self->cycle) {
            found = offer(self, &plan, start, end);
            self->cycle = end;
        }
        if (next <= self->cycle) {
            *note = (struct voice_progress){next - stretch->origin, true};
        }
        self->stretch += self->cycle >= stretch->to;
    }
}

static size_t next_grain(struct cloud_stream *stream, double before_seconds, struct grain *grains,
                         size_t capacity)
{
    struct gsc4_stream *self = (struct gsc4_stream *)stream;
    (void)before_seconds;
    (void)capacity;
    grain_copy(grains, &self->next);
    find_next(self);
    return 1;
}

static void close_stream(struct cloud_stream *stream)
{
    free(((struct gsc4_stream *)stream)->notes);
    free(stream);
}

struct cloud_stream *gsc4_stream_open(const struct cloud_stream_request *request)
{
    const struct score *score = request->evaluator->score;
    const struct cloud *cloud = &score->clouds[request->cloud];
    const struct gsc4_voice *voice = cloud->gsc4;
    struct gsc4_stream *self = memory_new(1, sizeof *self);
    *self =
        (struct gsc4_stream){.stream = {.read = next_grain, .close = close_stream},
                             .voice = voice,
                             .rate_hz = score->rate_hz,
                             .control_hz = (double)score->rate_hz / voice->ksmps,
                             .seed = request->seed,
                             .from_seconds = request->from_seconds,
                             .notes = memory_new(voice->activity.note_count, sizeof *self->notes)};
    grain_init(&self->next);
    self->next.cloud = request->cloud;
    self->next.value[PARAMETER_ENVELOPE] = (double)cloud->envelopes.first;
    self->next.value[PARAMETER_PAN] = cloud->value[PARAMETER_PAN]->constant;
    self->next.value[PARAMETER_STAIR] = seconds_of(self, 1);
    find_next(self);
    return &self->stream;
}

struct span gsc4_mask_bounds(const struct score *score, const struct gsc4_voice *voice,
                             enum parameter_id id, double seconds)
{
    const int64_t cycle = (int64_t)(seconds * score->rate_hz / voice->ksmps);
    const struct gsc4_stretch *stretch = gsc4_stretch_at(&voice->activity, cycle);
    const struct gsc4_stretch *controls = gsc4_stretch_at(&voice->controls, cycle);
    struct span edges = SPAN_EMPTY;
    if (stretch == NULL || controls == NULL || cycle > stretch->to) {
        return SPAN_UNKNOWN;
    }
    for (int side = -1; side <= 1; side++) {
        const struct plan plan = plan_of(controls, cycle, side, side);
        span_include(&edges, id == PARAMETER_DURATION    ? plan.length_seconds
                             : id == PARAMETER_GAP       ? plan.gap_seconds
                             : id == PARAMETER_FREQUENCY ? plan.frequency * stretch->hertz
                             : id == PARAMETER_AMPLITUDE ? plan.amplitude / 2
                                                         : plan.phase);
    }
    const bool drawn = id == PARAMETER_DURATION || id == PARAMETER_GAP ||
                       id == PARAMETER_FREQUENCY || id == PARAMETER_AMPLITUDE ||
                       (id == PARAMETER_PHASE && edges.high <= 1);
    return drawn ? edges : SPAN_UNKNOWN;
}
