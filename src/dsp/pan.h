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

static inline double pan_level(const double *value)
{
    const double distance = value[PARAMETER_DISTANCE];
    return distance > 1 ? value[PARAMETER_AMPLITUDE] / distance : value[PARAMETER_AMPLITUDE];
}

/* The left and the right: sin((1 -+ pan) pi / 4), as closely as a float holds it. */
static inline two_doubles pan_gains(double pan)
{
    const two_doubles y = (1 + (two_doubles){-pan, pan}) / 4;
    const two_doubles s = y * y;
    return y * ((3.14159264 - 5.16770969 * s) +
                s * s * ((2.55006973 - 0.598242166 * s) + s * s * 0.0775604542));
}

/* panner_place() for all but a grain that is panned in stereo. */
size_t panner_place_widely(const struct panner *panner, const double *value, struct route *routes);

/* For a mono grain with these values: writes a route for each channel that it sounds in, and
 * returns their number. */
static inline size_t panner_place(const struct panner *panner, const double *value,
                                  struct route *routes)
{
    if (panner->kind != LAYOUT_STEREO || value[PARAMETER_CHANNEL] + 0.5 >= 1) {
        return panner_place_widely(panner, value, routes);
    }
    const double pan = stereo_pan(value);
    const two_doubles gains = pan_level(value) * pan_gains(pan);
    size_t count = 0;
    if (pan < 1) {
        routes[count++] = (struct route){0, (float)gains[0]};
    }
    if (pan > -1) {
        routes[count++] = (struct route){1, (float)gains[1]};
    }
    return count;
}

/* For a grain that has several channels of its own: the one route of one of them. */
struct route panner_pass(const struct panner *panner, const double *value, size_t channel,
                         size_t channels);

#endif
