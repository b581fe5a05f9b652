/* The top of a picture. */
#include "plot/heading.h"

#include <inttypes.h>
#include <stdio.h>

#include "plot/axis.h"

enum { TITLE_Y = 24, LINE = 17, NAME_WIDTH = 130, RIGHT = PAGE_WIDTH - PAGE_MARGIN };

/* As in "12,345 grains". */
static void format_count(uint64_t count, const char *noun, char *text, size_t size)
{
    char digits[32];
    const int length = snprintf(digits, sizeof digits, "%" PRIu64, count);
    char grouped[48] = {0};
    for (int i = 0, used = 0; i < length; i++) {
        if (i > 0 && (length - i) % 3 == 0) {
            grouped[used++] = ',';
        }
        grouped[used++] = digits[i];
    }
    (void)snprintf(text, size, "%s %s%s", grouped, noun, count == 1 ? "" : "s");
}

static void draw_title(const struct heading *heading, struct canvas *canvas)
{
    const struct survey *survey = heading->survey;
    const struct lettering title = {heading->theme->text, 14, ALIGN_LEFT, true, false};
    char label[LABEL_BYTES];
    canvas_shorten(canvas, title, survey->plot->title, 380, label);
    canvas_text(canvas, (struct point){FRAME_LEFT, TITLE_Y}, title, label);
    char grains[64];
    char clouds[64];
    format_count(survey->grains, "grain", grains, sizeof grains);
    format_count(survey->present_count, "cloud", clouds, sizeof clouds);
    (void)snprintf(label, sizeof label, "%s in %s", grains, clouds);
    canvas_text(canvas, (struct point){RIGHT, TITLE_Y + 1},
                (struct lettering){heading->theme->faint_text, 10, ALIGN_RIGHT, false, false},
                label);
}

/* Returns the middle of its last line, which is `y` if it has none. */
static double lay_out_key(const struct heading *heading, struct canvas *canvas, double y,
                          bool draws)
{
    const struct survey *survey = heading->survey;
    const struct score *score = survey->plot->score;
    const struct lettering lettering = {heading->theme->text, 10, ALIGN_LEFT, false, false};
    double x = RIGHT;
    for (size_t i = 0; heading->keyed && survey_is_few(survey) && i < score->cloud_count; i++) {
        if (!survey->clouds[i].present) {
            continue;
        }
        char label[LABEL_BYTES];
        canvas_shorten(canvas, lettering, score->clouds[i].name, NAME_WIDTH, label);
        const double width = 12 + canvas_measure(canvas, lettering, label);
        if (x + width > RIGHT) {
            x = FRAME_LEFT;
            y += LINE;
        }
        if (draws) {
            canvas_disc(canvas, (struct point){x + 4, y}, 4, survey->clouds[i].colour);
            canvas_text(canvas, (struct point){x + 12, y}, lettering, label);
        }
        x += width + 16;
    }
    return y;
}

double heading_height(const struct heading *heading, struct canvas *canvas)
{
    return lay_out_key(heading, canvas, TITLE_Y + 3, false) + (*heading->note != '\0' ? LINE : 0) +
           14;
}

void heading_draw(const struct heading *heading, struct canvas *canvas)
{
    draw_title(heading, canvas);
    const double y = lay_out_key(heading, canvas, TITLE_Y + 3, true);
    const struct lettering lettering = {heading->theme->faint_text, 9, ALIGN_LEFT, false, false};
    char label[LABEL_BYTES];
    canvas_shorten(canvas, lettering, heading->note, RIGHT - FRAME_LEFT, label);
    canvas_text(canvas, (struct point){FRAME_LEFT, y + LINE}, lettering, label);
}
