/* Surveys the grains, and hands them to a style. */
#include "plot/plot.h"

#include "plot/styles.h"

bool plot_write(const struct plot *plot, struct output *output, struct diagnostics *diagnostics)
{
    static style_painter *const painters[] = {
        [PLOT_MASKS] = masks_paint, [PLOT_DRAWER] = drawer_paint};
    struct canvas *canvas = canvas_open(plot->format, output, diagnostics);
    if (canvas == NULL) {
        return false;
    }
    struct survey survey;
    const bool painted = survey_take(&survey, plot) &&
                         painters[plot->style](&survey, canvas, diagnostics) &&
                         canvas_finish(canvas, diagnostics);
    survey_free(&survey);
    canvas_close(canvas);
    return painted;
}
