/* Gives a cloud's onsets their values, a batch at a time. */
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "numeric/portable.h"
#include "schedule/feed.h"
#include "schedule/onsets.h"
#include "schedule/pace.h"

/* With very many clouds, small batches keep all their feeds in the cache. */
enum { MANY_CLOUDS = 256, SMALL_BATCH = 16 };

struct value_feed {
    struct feed feed;
    struct grain constants;
    size_t count;
    size_t next;
    size_t varying_count;
    unsigned char varying[GRAIN_PARAMETERS];
    double *rows; /* For each grain of the batch, its onset and then its varying values. */
    size_t capacity;
    double from_seconds;
    struct evaluator *evaluator;
    struct take take;
    struct onsets onsets;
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
static void compensate(struct evaluator *evaluator, double *gain)
{
    const struct cloud *cloud = evaluator->take->cloud;
    const double share = pattern_share(cloud->value[PARAMETER_PATTERN]);
    const double *strength = evaluator_slot(evaluator, PARAMETER_COMPENSATE);
    const double *duration = evaluator_slot(evaluator, PARAMETER_DURATION);
    const double *probability = evaluator_slot(evaluator, PARAMETER_PROBABILITY);
    const double *polyphony = evaluator_slot(evaluator, PARAMETER_POLYPHONY);
    double hz[BATCH];
    evaluate_pace(evaluator, hz);
    for (size_t i = 0; i < evaluator->count; i++) {
        const double at_once =
            clamped(hz[i] * duration[i] * probability[i] * share, 1, polyphony[i]);
        gain[i] *= portable_pow(at_once, -strength[i] / 2);
    }
}

static bool adjusts_amplitude(const struct cloud *cloud)
{
    return cloud->value[PARAMETER_COMPENSATE] != NULL ||
           cloud->value[PARAMETER_OCTAVIATION] != NULL;
}

static const double *adjusted_amplitude(struct evaluator *evaluator, double *amplitude)
{
    const double *written = evaluator_slot(evaluator, PARAMETER_AMPLITUDE);
    const double *octaves = evaluator_slot(evaluator, PARAMETER_OCTAVIATION);
    for (size_t i = 0; i < evaluator->count; i++) {
        amplitude[i] = written[i] * octaviation_gain(octaves[i], evaluator->moments[i].number);
    }
    if (evaluator->take->cloud->value[PARAMETER_COMPENSATE] != NULL) {
        compensate(evaluator, amplitude);
    }
    return amplitude;
}

static void refill(struct value_feed *self)
{
    const struct cloud *cloud = self->take.cloud;
    struct moment moments[BATCH];
    size_t count = 0;
    size_t first = 0;
    do {
        count = onsets_read(&self->onsets, moments, self->capacity);
        for (first = 0; first < count && moments[first].seconds < self->from_seconds;) {
            first++;
        }
    } while (count > 0 && first == count);
    count -= first;
    evaluator_bind(self->evaluator, &self->take, moments + first, count);
    const size_t stride = 1 + self->varying_count;
    for (size_t i = 0; i < count; i++) {
        self->rows[i * stride] = cloud->start_seconds + moments[first + i].seconds;
    }
    for (size_t k = 0; k < self->varying_count; k++) {
        double adjusted[BATCH];
        const double *column = self->varying[k] == PARAMETER_AMPLITUDE && adjusts_amplitude(cloud)
                                   ? adjusted_amplitude(self->evaluator, adjusted)
                                   : evaluator_slot(self->evaluator, self->varying[k]);
        for (size_t i = 0; i < self->evaluator->count; i++) {
            self->rows[i * stride + 1 + k] = column[i];
        }
    }
    evaluator_bind(self->evaluator, &self->take, NULL, 0);
    self->count = count;
    self->next = 0;
    self->feed.next_seconds = count > 0 ? self->rows[0] : INFINITY;
}

static void take_grain(struct feed *feed, struct grain *grain)
{
    struct value_feed *self = (struct value_feed *)feed;
    const size_t varying_count = self->varying_count;
    const double *row = self->rows + self->next * (1 + varying_count);
    *grain = self->constants;
    grain->onset_seconds = row[0];
    for (size_t k = 0; k < varying_count; k++) {
        grain->value[self->varying[k]] = row[1 + k];
    }
    if (++self->next < self->count) {
        feed->next_seconds = row[1 + varying_count];
    } else {
        refill(self);
    }
}

static void close_feed(struct feed *feed)
{
    struct value_feed *self = (struct value_feed *)feed;
    onsets_free(&self->onsets);
    take_free(&self->take);
    free(self->rows);
    free(self);
}

struct feed *value_feed_open(const struct feed_request *request)
{
    const struct score *score = request->evaluator->score;
    const struct cloud *cloud = &score->clouds[request->cloud];
    struct value_feed *self = memory_new(1, sizeof *self);
    self->feed = (struct feed){.take = take_grain, .close = close_feed};
    self->evaluator = request->evaluator;
    take_init(&self->take, cloud, request->seed);
    grain_init(&self->constants);
    self->constants.cloud = request->cloud;
    for (size_t id = 0; id < GRAIN_PARAMETERS; id++) {
        const struct value *value = cloud->value[id];
        if ((value != NULL && value->kind != VALUE_CONSTANT) ||
            (id == PARAMETER_AMPLITUDE && adjusts_amplitude(cloud))) {
            self->varying[self->varying_count++] = (unsigned char)id;
        } else if (value != NULL) {
            self->constants.value[id] = value->constant;
        }
    }
    self->capacity = score->cloud_count > MANY_CLOUDS ? SMALL_BATCH : BATCH;
    self->rows = memory_new(self->capacity * (1 + self->varying_count), sizeof *self->rows);
    const struct traits duration =
        evaluator_parameter_traits(self->evaluator, &self->take, PARAMETER_DURATION);
    self->from_seconds = request->from_seconds - cloud->start_seconds - duration.highest - 1e-6;
    onsets_init(&self->onsets, self->evaluator, &self->take, self->from_seconds - 1e-6);
    refill(self);
    return &self->feed;
}
