/* The default picture: a panel for each parameter that varies, over time. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/memory.h"
#include "numeric/portable.h"
#include "plot/bands.h"
#include "plot/heading.h"
#include "plot/scatter.h"
#include "plot/styles.h"
#include "plot/tally.h"

enum { PANEL_GAP = 10, PANEL_WIDTH = PAGE_WIDTH - FRAME_LEFT - PAGE_MARGIN };

/* These come first, and the others follow in the order of their table. */
static const enum parameter_id LEADING[] = {PARAMETER_FREQUENCY, PARAMETER_POSITION,
                                            PARAMETER_SPEED,     PARAMETER_DURATION,
                                            PARAMETER_AMPLITUDE, PARAMETER_PAN};

struct panel {
    enum parameter_id id;
    struct frame frame;
    struct bands bands;
    struct scatter scatter;
};

struct page {
    const struct survey *survey;
    struct panel panels[PARAMETER_COUNT];
    size_t count;
    struct tally tally;
    char note[LABEL_BYTES];
};

/* Rounding can part two values that a score means to be one. */
static bool is_wide(struct span range)
{
    return range.high - range.low > 1e-12 * greater(fabs(range.low), fabs(range.high));
}

static bool source_or_envelope_varies(const struct survey *survey, enum parameter_id id)
{
    const struct score *score = survey->plot->score;
    for (size_t i = 0; i < score->cloud_count; i++) {
        const struct value *value = score->clouds[i].value[id];
        if (survey->clouds[i].present && value != NULL && value->kind != VALUE_CONSTANT) {
            return is_wide(survey->range[id]);
        }
    }
    return false;
}

static bool band_varies(const struct survey *survey, enum parameter_id id)
{
    struct bands bands;
    bands_find(&bands, survey, id, bands_steps(survey, 1));
    const bool varies = is_wide(bands.range);
    bands_free(&bands);
    return varies;
}

/* Only one steady "density" or "rate" for all clouds leaves the count with nothing to show. */
static bool density_varies(const struct survey *survey)
{
    const struct score *score = survey->plot->score;
    struct span range = SPAN_EMPTY;
    for (size_t i = 0; i < score->cloud_count; i++) {
        const struct cloud *cloud = &score->clouds[i];
        const struct value *value = cloud->value[cloud->timing];
        if (!survey->clouds[i].present) {
            continue;
        }
        if (value == NULL || value->kind != VALUE_CONSTANT || cloud->timing == PARAMETER_GAP ||
            cloud->value[PARAMETER_PROBABILITY] != NULL) {
            return true;
        }
        span_include(&range,
                     cloud->timing == PARAMETER_INTERONSET ? 1 / value->constant : value->constant);
    }
    return is_wide(range) || !survey_is_few(survey) || survey->plot->find_edges == NULL;
}

static bool varies(const struct survey *survey, enum parameter_id id)
{
    if (id == PARAMETER_SOURCE || id == PARAMETER_ENVELOPE) {
        return source_or_envelope_varies(survey, id);
    }
    if (id == PARAMETER_DENSITY) {
        return density_varies(survey);
    }
    if (PARAMETERS[id].home == HOME_SPECIAL || id == PARAMETER_RATE) {
        return false;
    }
    return (size_t)id < GRAIN_PARAMETERS ? is_wide(survey->range[id]) : band_varies(survey, id);
}

static parameter_set choose_panels(const struct survey *survey)
{
    parameter_set chosen = survey->plot->panels;
    if (chosen != 0) {
        return chosen & PARAMETER_OF(RATE) ? (chosen ^ PARAMETER_OF(RATE)) | PARAMETER_OF(DENSITY)
                                           : chosen;
    }
    for (enum parameter_id id = 0; id < PARAMETER_COUNT; id++) {
        chosen |= varies(survey, id) ? PARAMETER_BIT(id) : 0;
    }
    if ((chosen & (PARAMETER_BIT(GRAIN_PARAMETERS) - 1)) != 0) {
        return chosen;
    }
    /* The grains are all alike, but must be seen somewhere. */
    size_t first = 0;
    while (LEADING[first] != PARAMETER_DURATION && !span_exists(survey->range[LEADING[first]])) {
        first++;
    }
    return chosen | PARAMETER_BIT(LEADING[first]);
}

static void order_panels(struct page *page, parameter_set chosen)
{
    for (size_t i = 0; i < COUNT_OF(LEADING) + PARAMETER_COUNT; i++) {
        const size_t id = i < COUNT_OF(LEADING) ? LEADING[i] : i - COUNT_OF(LEADING);
        if ((chosen & PARAMETER_BIT(id)) != 0) {
            page->panels[page->count++].id = (enum parameter_id)id;
            chosen &= ~PARAMETER_BIT(id);
        }
    }
}

static void add_to_note(struct page *page, const char *name, const char *text)
{
    const size_t used = strlen(page->note);
    (void)snprintf(page->note + used, sizeof page->note - used, "%s%s %s", used > 0 ? "  ·  " : "",
                   name, text);
}

/* The main parameters that have no panel because all grains agree on them. */
static void write_note(struct page *page, parameter_set chosen)
{
    const struct survey *survey = page->survey;
    for (size_t i = 0; i < COUNT_OF(LEADING); i++) {
        const enum parameter_id id = LEADING[i];
        const struct span range = survey->range[id];
        if ((chosen & PARAMETER_BIT(id)) == 0 && span_exists(range) && !is_wide(range)) {
            const struct axis axis = axis_of_parameter(survey->plot->score, id, range);
            char text[LABEL_BYTES];
            axis_describe(&axis, range.low, text);
            add_to_note(page, axis.name, text);
        }
    }
    if (survey->present_count > MOST_BANDED_CLOUDS && survey->plot->find_edges != NULL) {
        add_to_note(page, "too many clouds to draw their masks:", "pick some with --cloud");
    }
}

static double panel_height(const struct page *page, size_t index)
{
    const double usual = floor(clamped(440 / ((double)page->count + 1), 76, 150));
    return index == 0 ? 2 * usual : usual;
}

/* Returns the bottom of the last panel. */
static double lay_out(struct page *page, double top)
{
    const struct survey *survey = page->survey;
    const double steps = bands_steps(survey, page->count);
    double area = 0;
    for (size_t i = 0; i < page->count; i++) {
        area +=
            (size_t)page->panels[i].id < GRAIN_PARAMETERS ? panel_height(page, i) * PANEL_WIDTH : 0;
    }
    for (size_t i = 0; i < page->count; i++) {
        struct panel *panel = &page->panels[i];
        const bool of_grains = (size_t)panel->id < GRAIN_PARAMETERS;
        const bool shares_axis = panel->id == PARAMETER_DENSITY && !survey_is_few(survey);
        panel->bands.range = SPAN_EMPTY;
        if (!shares_axis) {
            bands_find(&panel->bands, survey, panel->id, steps);
        }
        struct span range = panel->bands.range;
        span_join(&range, of_grains ? survey->range[panel->id] : SPAN_EMPTY);
        panel->frame = (struct frame){{FRAME_LEFT, top, PANEL_WIDTH, panel_height(page, i)},
                                      axis_of_time(survey->seconds),
                                      axis_of_parameter(survey->plot->score, panel->id, range)};
        scatter_init(&panel->scatter, survey, panel->frame.box, page->count + 1, greater(area, 1));
        top += panel->frame.box.height + PANEL_GAP;
    }
    return top - PANEL_GAP;
}

/* In the first panel, a tail shows how long the grain lasts, and where its pitch glides to. */
static void place_grain(void *context, const struct grain *grain, parameter_set used)
{
    struct page *page = context;
    tally_add(&page->tally, grain);
    for (size_t i = 0; i < page->count; i++) {
        struct panel *panel = &page->panels[i];
        if ((used & PARAMETER_BIT(panel->id)) == 0) {
            continue;
        }
        const double value = grain->value[panel->id];
        const bool glides = panel->id == PARAMETER_FREQUENCY || panel->id == PARAMETER_SPEED;
        const struct point at = frame_point(&panel->frame, grain->onset_seconds, value);
        scatter_add(&panel->scatter, grain->cloud, at,
                    i > 0
                        ? at
                        : frame_point(&panel->frame, grain_end_seconds(grain),
                                      glides ? value * grain->value[PARAMETER_GLISSANDO] : value));
    }
}

static void fit_density(const struct page *page, struct panel *panel)
{
    struct span range = tally_range(&page->tally);
    span_join(&range, panel->bands.range);
    if (range.high < 20 * range.low) {
        range.low = 0;
    }
    panel->frame.up = axis_of_parameter(page->survey->plot->score, panel->id, range);
}

static void draw_panel(const struct page *page, struct panel *panel, struct canvas *canvas)
{
    scatter_draw_crowd(&panel->scatter, canvas, LIGHT_THEME.panel);
    if (panel->id == PARAMETER_DENSITY) {
        fit_density(page, panel);
    }
    frame_draw(&panel->frame, canvas, &LIGHT_THEME, panel == &page->panels[page->count - 1]);
    canvas_clip(canvas, &panel->frame.box);
    if (panel->id == PARAMETER_DENSITY) {
        tally_draw(&page->tally, &panel->frame, canvas);
    }
    bands_draw(&panel->bands, page->survey, &panel->frame, canvas);
    scatter_draw_shapes(&panel->scatter, canvas);
    canvas_clip(canvas, NULL);
}

bool masks_paint(const struct survey *survey, struct canvas *canvas,
                 struct diagnostics *diagnostics)
{
    (void)diagnostics;
    struct page *page = memory_new(1, sizeof *page);
    page->survey = survey;
    const parameter_set chosen = choose_panels(survey);
    order_panels(page, chosen);
    write_note(page, chosen);
    tally_init(&page->tally, survey);
    const struct heading heading = {survey, &LIGHT_THEME, true, page->note};
    const double bottom = lay_out(page, heading_height(&heading, canvas));
    const bool read = survey_each(survey, place_grain, page);
    if (read) {
        canvas_start(canvas, bottom + FRAME_BELOW, LIGHT_THEME.page);
        heading_draw(&heading, canvas);
    }
    for (size_t i = 0; i < page->count; i++) {
        if (read) {
            draw_panel(page, &page->panels[i], canvas);
        }
        bands_free(&page->panels[i].bands);
        scatter_free(&page->panels[i].scatter);
    }
    free(page);
    return read;
}
