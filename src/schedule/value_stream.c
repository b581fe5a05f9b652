/* Gives a cloud's onsets their values, a batch at a time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "numeric/portable_math.h"
#include "schedule/cloud_stream.h"
#include "schedule/placement.h"
#include "schedule/timing/attack_timing.h"
#include "schedule/timing/grain_onsets.h"
#include "schedule/timing/grain_rate.h"

/* With very many clouds, small batches keep all their streams in the cache. */
enum { MANY_CLOUDS = 256, SMALL_BATCH = 16 };

struct value_stream {
    struct cloud_stream stream;
    size_t cloud;
    size_t count;
    size_t next;
    size_t varying_count;
    size_t written_count;
    unsigned char written[GRAIN_PARAMETERS]; /* Those that vary, then those that are constant. */
    /* Each of `capacity` values: the batch's onsets, then what varies. Then come the constants. */
    double *columns;
    size_t capacity;
    double from_seconds;
    struct evaluator *evaluator;
    struct cloud_state cloud_state;
    struct onsets onsets;
    bool aligns;
    struct attack_timing attack_timing;
};

static double pattern_share(const struct value *pattern)
{
    double sum = 0;
    for (size_t i = 0; pattern != NULL && i < pattern->child_count; i++) {
        sum += pattern->child[i]->constant;
    }
    return pattern != NULL ? sum / (double)pattern->child_count : 1;
}

/* Unrelated grains add in power, so n of them at once are sqrt(n) times as loud as one. */
static void compensate(struct evaluator *evaluator, size_t count, const double *duration,
                       double *gain)
{
    const struct cloud *cloud = evaluator->cloud_state->cloud;
    const double share = pattern_share(cloud->value[PARAMETER_PATTERN]);
    const double *strength = evaluator_slot(evaluator, PARAMETER_COMPENSATE);
    const double *probability = evaluator_slot(evaluator, PARAMETER_PROBABILITY);
    const double *polyphony = evaluator_slot(evaluator, PARAMETER_POLYPHONY);
    double hz[EVAL_BATCH];
    evaluate_grain_rate(evaluator, hz);
    for (size_t i = 0; i < count; i++) {
        const double at_once =
            clamped(hz[i] * duration[i] * probability[i] * share, 1, polyphony[i]);
        gain[i] *= portable_pow(at_once, -strength[i] / 2);
    }
}

static void adjust_amplitude(struct evaluator *evaluator, const double *duration, double *amplitude)
{
    const double *written = evaluator_slot(evaluator, PARAMETER_AMPLITUDE);
    const double *octaves = evaluator_slot(evaluator, PARAMETER_OCTAVIATION);
    const size_t count = evaluator->count;
    for (size_t i = 0; i < count; i++) {
        amplitude[i] = written[i] * octaviation_gain(octaves[i], evaluator->times[i].number);
    }
    if (evaluator->cloud_state->cloud->value[PARAMETER_COMPENSATE] != NULL) {
        compensate(evaluator, count, duration, amplitude);
    }
}

/* The batch's values of a parameter that varies. */
static double *column_of(const struct value_stream *self, enum parameter_id id)
{
    const unsigned char *found = memchr(self->written, (int)id, self->varying_count);
    return self->columns + (1 + (size_t)(found - self->written)) * self->capacity;
}

static bool moves_grains(const struct cloud *cloud)
{
    return cloud->places_grains || cloud->moves_into_notes;
}

/* Works out the parameters that vary, for the batch that the evaluator is bound to. */
static void fill_columns(struct value_stream *self)
{
    struct evaluator *evaluator = self->evaluator;
    const struct cloud *cloud = self->cloud_state.cloud;
    for (size_t k = 0; k < self->varying_count; k++) {
        memcpy(self->columns + (1 + k) * self->capacity,
               evaluator_slot(evaluator, self->written[k]),
               evaluator->count * sizeof *self->columns);
    }
    if (self->aligns) {
        attack_timing_apply(&self->attack_timing, evaluator, column_of(self, PARAMETER_POSITION));
    }
    double *durations = moves_grains(cloud) ? column_of(self, PARAMETER_DURATION) : NULL;
    if (durations != NULL) {
        place_grains(evaluator, column_of(self, PARAMETER_POSITION), durations);
    }
    if (cloud_adjusts_amplitude(cloud)) {
        adjust_amplitude(evaluator,
                         durations != NULL ? durations
                                           : evaluator_slot(evaluator, PARAMETER_DURATION),
                         column_of(self, PARAMETER_AMPLITUDE));
    }
}

static void refill(struct value_stream *self)
{
    const struct cloud *cloud = self->cloud_state.cloud;
    struct grain_time times[EVAL_BATCH];
    size_t count = 0;
    size_t first = 0;
    do {
        count = onsets_read(&self->onsets, times, self->capacity);
        for (first = 0; first < count && times[first].seconds < self->from_seconds;) {
            first++;
        }
    } while (count > 0 && first == count);
    count -= first;
    evaluator_bind(self->evaluator, &self->cloud_state, times + first, count);
    const double start_seconds = cloud->start_seconds;
    double *onsets = self->columns;
    uint64_t gaps = 0;
    for (size_t i = 0; i < count; i++) {
        onsets[i] = start_seconds + times[first + i].seconds;
        gaps |= times[first + i].number - i - times[first].number;
    }
    self->evaluator->consecutive = count > 0 && gaps == 0;
    fill_columns(self);
    evaluator_bind(self->evaluator, &self->cloud_state, NULL, 0);
    self->count = count;
    self->next = 0;
    self->stream.next_seconds = count > 0 ? self->columns[0] : INFINITY;
}

static size_t next_grains(struct cloud_stream *stream, double before_seconds, struct grain *grains,
                          size_t capacity)
{
    struct value_stream *self = (struct value_stream *)stream;
    const double *onsets = self->columns + self->next;
    const size_t available =
        self->count - self->next < capacity ? self->count - self->next : capacity;
    const size_t cloud = self->cloud;
    size_t count = 0;
    do {
        grains[count].onset_seconds = onsets[count];
        grains[count].cloud = cloud;
    } while (++count < available && onsets[count] < before_seconds);
    for (size_t k = 0; k < self->varying_count; k++) {
        const double *column = onsets + (1 + k) * self->capacity;
        const size_t id = self->written[k];
        for (size_t i = 0; i < count; i++) {
            grains[i].value[id] = column[i];
        }
    }
    const double *constants = self->columns + (1 + self->varying_count) * self->capacity;
    for (size_t k = self->varying_count; k < self->written_count; k++) {
        const double constant = *constants++;
        const size_t id = self->written[k];
        for (size_t i = 0; i < count; i++) {
            grains[i].value[id] = constant;
        }
    }
    self->next += count;
    if (self->next < self->count) {
        stream->next_seconds = onsets[count];
    } else {
        refill(self);
    }
    return count;
}

static void close_stream(struct cloud_stream *stream)
{
    struct value_stream *self = (struct value_stream *)stream;
    onsets_free(&self->onsets);
    cloud_state_free(&self->cloud_state);
    free(self->columns);
    free(self);
}

static bool varies(const struct score *score, const struct cloud *cloud, size_t id)
{
    return (cloud->value[id] != NULL && cloud->value[id]->kind != VALUE_CONSTANT) ||
           (id == PARAMETER_AMPLITUDE && cloud_adjusts_amplitude(cloud)) ||
           (id == PARAMETER_POSITION && score_cloud_aligns(score, cloud)) ||
           ((id == PARAMETER_POSITION || id == PARAMETER_DURATION) && moves_grains(cloud));
}

struct parameter_set cloud_streams_differ(const struct score *score, struct index_range clouds,
                                          struct grain *shared_values)
{
    struct parameter_set differing = {0};
    grain_init(shared_values);
    for (size_t i = 0; i < clouds.count; i++) {
        const struct cloud *cloud = &score->clouds[clouds.first + i];
        for (size_t id = 0; id < GRAIN_PARAMETERS; id++) {
            const bool steady = cloud->gsc4 == NULL && !varies(score, cloud, id);
            const double constant = steady ? constant_or_default(cloud->value[id], id) : 0;
            shared_values->value[id] = i == 0 ? constant : shared_values->value[id];
            if (!steady || !same_double(constant, shared_values->value[id])) {
                differing.has[id] = true;
            }
        }
    }
    return differing;
}

static void plan_columns(struct value_stream *self, struct parameter_set differing)
{
    const struct cloud *cloud = self->cloud_state.cloud;
    for (size_t id = 0; id < GRAIN_PARAMETERS; id++) {
        if (varies(self->evaluator->score, cloud, id)) {
            self->written[self->varying_count++] = (unsigned char)id;
        }
    }
    const size_t cells = self->capacity * (1 + self->varying_count);
    self->columns = memory_new(cells + parameter_set_count(&differing), sizeof *self->columns);
    double *constants = self->columns + cells;
    self->written_count = self->varying_count;
    for (size_t id = 0; id < GRAIN_PARAMETERS; id++) {
        if (!varies(self->evaluator->score, cloud, id) && differing.has[id]) {
            self->written[self->written_count++] = (unsigned char)id;
            *constants++ = constant_or_default(cloud->value[id], id);
        }
    }
}

struct cloud_stream *value_stream_open(const struct cloud_stream_request *request)
{
    const struct score *score = request->evaluator->score;
    const struct cloud *cloud = &score->clouds[request->cloud];
    struct value_stream *self = memory_new(1, sizeof *self);
    self->stream = (struct cloud_stream){.read = next_grains, .close = close_stream};
    self->evaluator = request->evaluator;
    cloud_state_init(&self->cloud_state, cloud, request->seed);
    self->cloud = request->cloud;
    self->capacity = score->cloud_count > MANY_CLOUDS ? SMALL_BATCH : EVAL_BATCH;
    plan_columns(self, request->differing);
    const struct traits duration =
        evaluator_parameter_traits(self->evaluator, &self->cloud_state, PARAMETER_DURATION);
    self->from_seconds = request->from_seconds - cloud->start_seconds - duration.highest - 1e-6;
    self->aligns = score_cloud_aligns(score, cloud);
    if (self->aligns && self->from_seconds < cloud->length_seconds) {
        self->from_seconds =
            min_double(self->from_seconds, -1); /* Each position follows from the last. */
    }
    onsets_init(&self->onsets, self->evaluator, &self->cloud_state, self->from_seconds - 1e-6);
    refill(self);
    return &self->stream;
}
