/* Takes a census of the grains, and hands them to a style. */
#include "plot/plot.h"

#include "plot/styles.h"

static bool starts_in_time(const struct census *census, struct diagnostics *diagnostics)
{
    const struct plot *plot = census->plot;
    /* A list is read only as far as the picture goes, so its end is not known. */
    return plot->seconds.low == 0 || plot->seconds.low < census->end_seconds ||
           plot->find_edges == NULL ||
           diagnose_error(diagnostics, NOWHERE,
                          "no grain starts after %g s, since the last cloud ends at %g s; give an "
                          "earlier --from",
                          plot->seconds.low, census->end_seconds);
}

bool plot_write(const struct plot *plot, struct output *output, struct diagnostics *diagnostics)
{
    static style_painter *const painters[] = {
        [PLOT_MASKS] = masks_paint, [PLOT_DRAWER] = drawer_paint, [PLOT_GABOR] = gabor_paint};
    struct canvas *canvas = canvas_open(plot->format, output, diagnostics);
    if (canvas == NULL) {
        return false;
    }
    struct census census;
    const bool painted = census_take(&census, plot) && starts_in_time(&census, diagnostics) &&
                         painters[plot->style](&census, canvas) &&
                         canvas_finish(canvas, diagnostics);
    census_free(&census);
    canvas_close(canvas);
    return painted;
}
