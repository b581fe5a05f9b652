/* Takes a census of the grains, and hands them to a style. */
#include "plot/plot.h"

#include "plot/styles.h"

bool plot_write(const struct plot *plot, struct output *output, struct diagnostics *diagnostics)
{
    static style_painter *const painters[] = {
        [PLOT_MASKS] = masks_paint, [PLOT_DRAWER] = drawer_paint, [PLOT_GABOR] = gabor_paint};
    struct canvas *canvas = canvas_open(plot->format, output, diagnostics);
    if (canvas == NULL) {
        return false;
    }
    struct census census;
    const bool painted = census_take(&census, plot) && painters[plot->style](&census, canvas) &&
                         canvas_finish(canvas, diagnostics);
    census_free(&census);
    canvas_close(canvas);
    return painted;
}
