/* From a grain's amplitude and place to its gain in each channel. */
#ifndef GRANUM_DSP_PAN_H
#define GRANUM_DSP_PAN_H

#include "dsp/kernels.h"
#include "grain/layout.h"

/* Threads may share it. */
struct panner {
    enum layout_kind kind;
    size_t channels;
    size_t order;
    struct vbap *vbap;
};

void panner_init(struct panner *panner, const struct layout *layout);
void panner_free(struct panner *panner);

/* For a mono grain with these values: writes a route for each channel that it sounds in, and
 * returns their number. */
size_t panner_place(const struct panner *panner, const double *value, struct route *routes);

/* For a grain that has several channels of its own: the one route of one of them. */
struct route panner_pass(const struct panner *panner, const double *value, size_t channel,
                         size_t channels);

#endif
