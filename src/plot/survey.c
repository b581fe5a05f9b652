/* A first reading of the grains. */
#include "plot/survey.h"

#include <math.h>
#include <stdlib.h>

#include "base/memory.h"
#include "numeric/portable.h"

enum { GRAINS_PER_READ = 64 };

/* The parameters that count whatever a grain's source, envelope and filter. */
static parameter_set common_parameters(void)
{
    parameter_set common = PARAMETER_OF(SOURCE) | PARAMETER_OF(ENVELOPE) | PARAMETER_OF(FILTER);
    for (size_t id = 0; id < GRAIN_PARAMETERS; id++) {
        common |= PARAMETERS[id].home == HOME_CLOUD ? PARAMETER_BIT(id) : 0;
    }
    return common & ~SOURCE_DEPENDENT;
}

static parameter_set own_parameters(const struct score *score, const struct grain *grain)
{
    const double *value = grain->value;
    const parameter_set filter = PARAMETER_OF(FILTER_FREQUENCY) | PARAMETER_OF(FILTER_Q);
    return SOURCE_KINDS[score->sources[(size_t)value[PARAMETER_SOURCE]].kind].parameters |
           ENVELOPE_KINDS[score->envelopes[(size_t)value[PARAMETER_ENVELOPE]].kind].parameters |
           (value[PARAMETER_FILTER] != FILTER_NONE ? filter : 0);
}

bool survey_each(const struct survey *survey, grain_visitor *visit, void *context)
{
    const struct plot *plot = survey->plot;
    const parameter_set common = common_parameters();
    struct grain_stream stream = plot->open_grains(plot->context);
    struct grain grains[GRAINS_PER_READ];
    bool read = true;
    for (size_t count = GRAINS_PER_READ; read && count == GRAINS_PER_READ;) {
        read = stream.read(stream.context, plot->seconds.high, grains, GRAINS_PER_READ, &count);
        for (size_t i = 0; read && i < count; i++) {
            const struct grain *grain = &grains[i];
            if (plot->shown[grain->cloud] && grain->onset_seconds >= plot->seconds.low) {
                const parameter_set used = common | own_parameters(plot->score, grain);
                visit(context, grain, used & (PARAMETER_BIT(GRAIN_PARAMETERS) - 1));
            }
        }
    }
    grain_stream_close(&stream);
    return read;
}

double drawer_diameter(double duration_seconds)
{
    return clamped(duration_seconds * 500, 2, 200);
}

static void note_grain(void *context, const struct grain *grain, parameter_set used)
{
    struct survey *survey = context;
    survey->grains++;
    survey->clouds[grain->cloud].grains++;
    survey->seconds.high = greater(survey->seconds.high, grain_end_seconds(grain));
    for (; used != 0; used &= used - 1) {
        const int id = __builtin_ctzll(used);
        span_include(&survey->range[id], grain->value[id]);
    }
    const double diameter = drawer_diameter(grain->value[PARAMETER_DURATION]);
    survey->drawer_area += diameter * diameter;
}

struct span survey_cloud_seconds(const struct survey *survey, size_t cloud)
{
    const struct cloud *written = &survey->plot->score->clouds[cloud];
    return (struct span){
        greater(written->start_seconds, survey->seconds.low),
        lesser(written->start_seconds + written->length_seconds, survey->seconds.high)};
}

static void settle_seconds(struct survey *survey)
{
    const struct plot *plot = survey->plot;
    const struct score *score = plot->score;
    double end = survey->seconds.high;
    for (size_t i = 0; plot->find_edges != NULL && i < score->cloud_count; i++) {
        const struct cloud *cloud = &score->clouds[i];
        end = greater(end, plot->shown[i] ? cloud->start_seconds + cloud->length_seconds : 0);
    }
    end = score->length_seconds >= 0 ? score->length_seconds : end;
    end = isfinite(plot->seconds.high) ? plot->seconds.high : end;
    survey->seconds.high = end > survey->seconds.low ? end : survey->seconds.low + 1;
}

/* A cloud that is named after a colour has it. The others take what is left, in the score's order,
 * so that they keep their colours when only some are shown. */
static void choose_colours(struct survey *survey)
{
    const struct score *score = survey->plot->score;
    const bool by_rank = score->cloud_count > PALETTE_COLOURS && survey_is_few(survey);
    bool taken[PALETTE_COLOURS + 1] = {0};
    for (size_t i = 0; i < score->cloud_count; i++) {
        taken[colour_index_of_name(score->clouds[i].name)] = true;
    }
    size_t next = 0;
    for (size_t i = 0; i < score->cloud_count; i++) {
        size_t index = colour_index_of_name(score->clouds[i].name);
        if (index == PALETTE_COLOURS && (!by_rank || survey->clouds[i].present)) {
            while (next < PALETTE_COLOURS && taken[next]) {
                next++;
            }
            index = next++;
        }
        survey->clouds[i].colour = colour_of_index(index);
    }
}

bool survey_take(struct survey *survey, const struct plot *plot)
{
    const size_t cloud_count = plot->score->cloud_count;
    *survey = (struct survey){.plot = plot,
                              .seconds = {plot->seconds.low, 0},
                              .clouds = memory_new(cloud_count, sizeof *survey->clouds)};
    for (size_t id = 0; id < GRAIN_PARAMETERS; id++) {
        survey->range[id] = SPAN_EMPTY;
    }
    if (!survey_each(survey, note_grain, survey)) {
        return false;
    }
    settle_seconds(survey);
    for (size_t i = 0; i < cloud_count; i++) {
        struct cloud_survey *cloud = &survey->clouds[i];
        const struct span seconds = survey_cloud_seconds(survey, i);
        cloud->present = cloud->grains > 0 ||
                         (plot->shown[i] && plot->find_edges != NULL && seconds.low < seconds.high);
        cloud->rank = survey->present_count;
        survey->present_count += cloud->present;
    }
    choose_colours(survey);
    return true;
}

void survey_free(struct survey *survey)
{
    free(survey->clouds);
}
