/* Moves grains out of silence, away from the ends of their recordings, and into one note. */
#include "schedule/placement.h"

#include <math.h>

#include "numeric/portable_math.h"
#include "schedule/values/picks.h"

/* A grain is not shortened below this to keep its middle out of silence. */
static const double SHORT_GRAIN_SECONDS = 0.02;

/* What a grain reads, in frames of its recording. Those ahead are negative if it reads backwards.
 */
struct grain_travel {
    double start;
    double to_middle; /* From the start to where it is half way through its duration. */
    double to_end;
};

/* The speed grows by the ratio `glissando` over the grain, so the distance is its integral. */
static struct grain_travel travel_of(double frames_at_first_speed, double glissando)
{
    const double growth = glissando != 1 ? portable_log(glissando) : 0;
    return (struct grain_travel){
        .to_middle =
            frames_at_first_speed * (growth != 0 ? portable_expm1(growth / 2) / growth : 0.5),
        .to_end = frames_at_first_speed * (growth != 0 ? portable_expm1(growth) / growth : 1)};
}

static void shorten(struct grain_travel *travel, double *duration, double ratio)
{
    travel->to_middle *= ratio;
    travel->to_end *= ratio;
    *duration *= ratio;
}

/* The frame that lies a fraction of the way through the sounding parts, laid end to end. */
static double sounding_frame(const struct sounding_parts *parts, double fraction)
{
    const double place = clamped(fraction, 0, 1) * (double)parts->count;
    const double index = min_double(floor(place), (double)parts->count - 1);
    return (parts->windows[(size_t)index] + place - index) * (double)parts->window_frames;
}

static bool is_sounding(const struct sounding_parts *parts, double frame)
{
    const double window = floor(frame / (double)parts->window_frames);
    size_t low = 0;
    for (size_t high = parts->count - 1; low < high;) {
        const size_t middle = (low + high) / 2;
        if (parts->windows[middle] < window) {
            low = middle + 1;
        } else {
            high = middle;
        }
    }
    return parts->windows[low] == window;
}

/* The nearest start from which the grain reads only frames 0 to `last`. */
static double start_inside(struct grain_travel travel, double last)
{
    return max_double(min_double(travel.start, last - max_double(travel.to_end, 0)),
                      max_double(-travel.to_end, 0));
}

static void place_in_sound(const struct source *source, double speed, double glissando,
                           double *position, double *duration)
{
    const struct samples *samples = source->data->samples;
    const struct sounding_parts *parts = &source->data->sounding;
    const double frames = (double)samples->frames;
    const double fraction = samples->loops ? *position - floor(*position) : *position;
    struct grain_travel travel = travel_of(speed * *duration * samples->rate_hz, glissando);
    if (source->keeps_inside && fabs(travel.to_end) > frames - 1) {
        shorten(&travel, duration, (frames - 1) / fabs(travel.to_end));
    }
    const double middle =
        parts->count > 0 ? min_double(sounding_frame(parts, fraction), frames) : 0;
    for (;;) {
        travel.start = parts->count > 0 ? middle - travel.to_middle : fraction * frames;
        const double start = source->keeps_inside ? start_inside(travel, frames - 1) : travel.start;
        if (start == travel.start && parts->count == 0) {
            return;
        }
        *position = start / frames;
        /* A long grain that is pushed off a short sound at the file's edge would all but miss it.
         */
        if (parts->count == 0 || start == travel.start || *duration < 2 * SHORT_GRAIN_SECONDS ||
            is_sounding(parts, start + travel.to_middle)) {
            return;
        }
        shorten(&travel, duration, 0.5);
    }
}

void place_grain(const struct source *source, struct note_span note, double speed, double glissando,
                 double *position, double *duration)
{
    if (source_places_grains(source)) {
        place_in_sound(source, speed, glissando, position, duration);
    }
    const double room = note.to_seconds - note.from_seconds;
    if (room > 0) {
        const struct samples *samples = source->data->samples;
        const double seconds = (double)samples->frames / samples->rate_hz;
        struct grain_travel travel = travel_of(speed * *duration, glissando);
        shorten(&travel, duration, min_double(room / fabs(travel.to_end), 1));
        travel.start = *position * seconds - note.from_seconds;
        *position = (note.from_seconds + start_inside(travel, room)) / seconds;
    }
}

void place_grains(struct evaluator *evaluator, double *positions, double *durations)
{
    const double *index = evaluator_slot(evaluator, PARAMETER_SOURCE);
    const double *speed = evaluator_slot(evaluator, PARAMETER_SPEED);
    const double *glissando = evaluator_slot(evaluator, PARAMETER_GLISSANDO);
    const bool has_picks = evaluator->cloud_state->cloud->picker_count > 0;
    for (size_t i = 0; i < evaluator->count; i++) {
        const struct source *source = &evaluator->score->sources[(size_t)index[i]];
        const struct grain_tuning tuning =
            has_picks ? evaluator->picks[i].tuning : (struct grain_tuning){0};
        /* A grain whose glissando undoes a glide must read just what it was tuned by, and that was
         * placed at a steady speed. A glissando of 0 is that of a grain that is not tuned. */
        const bool straightens = tuning.glissando != 0 && tuning.glissando != 1;
        place_grain(source, tuning.note,
                    speed[i] * (straightens ? travel_of(1, glissando[i]).to_end : 1),
                    straightens ? 1 : glissando[i], &positions[i], &durations[i]);
    }
}
