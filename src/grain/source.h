/* Describes a source, which makes a grain's waveform. Each kind of source is one file of
 * render/sources/, which fills in a struct source_kind; the readers, the scheduler and the pictures
 * know it by that alone. */
#ifndef GRANUM_GRAIN_SOURCE_H
#define GRANUM_GRAIN_SOURCE_H

#include "audio/attack_list.h"
#include "audio/quality.h"
#include "audio/samples_edit.h"
#include "grain/envelope.h"
#include "grain/grain.h"

struct partial {
    double amplitude;
    double ratio;
};

/* A source's samples or partials. Equal sources share one, and the renderer keeps its mip levels
 * under `id`, which counts from 0 within a score. */
struct source_data {
    size_t id;
    const struct samples *samples;
    const char *path;               /* Of a recording. */
    struct sounding_parts sounding; /* Empty unless its grains skip silence. */
    const struct partial *partials;
    size_t partial_count;
};

static inline bool source_data_skips_silence(const struct source_data *data)
{
    const double sounding = (double)data->sounding.count * (double)data->sounding.window_frames;
    return sounding > 0 && sounding < (double)data->samples->frames;
}

struct source {
    const struct source_kind *kind;
    const char *label; /* Its name in grain lists, unique within its cloud. */
    const struct source_data *data;
    bool aligns; /* Each grain of its file joins the one before in phase. */
    const struct attack_list
        *attacks;              /* Of that file. The engine finds them, once the score is read. */
    bool keeps_inside;         /* Its grains are moved to fit within its recording. */
    size_t line;               /* Of a delay line: its index among the score's. */
    double line_seconds;       /* Its length. Its file is mono, at the output's rate. */
    double line_start_seconds; /* When its file starts to feed it. */
};

/* What a score must give a source besides values. It is written under a key of the kind's name. */
enum source_input { INPUT_NONE, INPUT_FILE, INPUT_DELAY_LINE, INPUT_PARTIALS, INPUT_TABLE };

/* What a source's `check` is given, to report a grain that cannot sound as it is written. */
struct grain_check {
    double rate_hz; /* Of the output. */
    /* Places the message at the cloud's value for the parameter. A warning is given once for each
     * cloud. Returns false for an error. */
    __attribute__((format(printf, 5, 6))) bool (*report)(const struct grain_check *check,
                                                         const struct grain *grain,
                                                         enum severity severity,
                                                         enum parameter_id id, const char *format,
                                                         ...);
};

/* The renderer defines these. */
struct active_grain;
struct frame_run;
struct prepared_grain;
struct spectrum;
struct steady_read;
struct worker;

/* Writes a run of one channel of the source, and returns true; or returns false for silence. What
 * it writes for frames outside the grain must be finite, and is not heard. */
typedef bool player(struct worker *worker, const struct active_grain *active, struct frame_run run,
                    size_t channel, float *out);

/* Only `name`, `parameters` and `play` must be set. */
struct source_kind {
    const char *name;
    enum source_input input;
    struct parameter_set parameters; /* Those that it reads, in the cloud or in its own object. */
    struct parameter_default defaults[MAX_DEFAULTS];
    enum envelope_id envelope; /* The cloud's default. */
    player *play;
    /* Plays a channel and then the next, in less time than `play` would. If it returns false, it
     * has played nothing, and each is left to `play`. */
    player *play_pair;

    bool is_sine; /* It is sin(phase + frequency x time), which the renderer mixes in batches. */
    /* For one that reads samples. If a grain with no glissando does nothing else, this
     * says where and returns true. The renderer then reads them in a batch, in place of `play`. */
    bool (*reads_steadily)(const struct worker *worker, const struct grain *grain,
                           const struct prepared_grain *prepared, struct steady_read *read);
    bool aliases_below_sinc; /* At a lower quality, it still sounds past half the sample rate. */
    /* Returns false after an error. */
    bool (*check)(const struct grain_check *check, const struct grain *grain,
                  const struct source *source);
    /* For a source that may end before its grain does. */
    double (*sounding_seconds)(const double *value);
    /* For one that is read from wave tables: its harmonics, as a block for free(). */
    struct spectrum *(*spectrum)(const struct source *source);
    /* For one whose frequency may stand for a recording's speed: that speed, or else NaN. */
    double (*recording_speed)(const struct source *source, const double *value, double rate_hz);
};

/* Every kind, then NULL. Those with no input come first. render/sources/source_list.c has them. */
extern const struct source_kind *const SOURCE_KINDS[];

/* NULL if no kind has the name. */
const struct source_kind *source_kind_find(const char *name);

/* Its place in SOURCE_KINDS. That of NULL is their number. */
size_t source_kind_index(const struct source_kind *kind);

/* Whether its name alone is a source. False for NULL. */
static inline bool source_kind_is_plain(const struct source_kind *kind)
{
    return kind != NULL && kind->input == INPUT_NONE;
}

/* Whether a grain of it with these values is changed in the frequency domain. */
static inline bool source_is_spectral(const struct source *source, const double *value)
{
    return source->kind->input == INPUT_FILE &&
           (source->aligns || value[PARAMETER_BLUR] > 0 || value[PARAMETER_KEEP_FORMANTS] > 0);
}

/* Whether the scheduler moves its grains from the positions that the score gives. */
static inline bool source_places_grains(const struct source *source)
{
    return source->keeps_inside || (source->data != NULL && source->data->sounding.count > 0);
}

static inline bool source_is_ambisonic(const struct source *source)
{
    return source->data != NULL && source->data->samples != NULL &&
           source->data->samples->is_ambisonic;
}

static inline size_t source_channels(const struct source *source)
{
    return source->data != NULL && source->data->samples != NULL ? source->data->samples->channels
                                                                 : 1;
}

#endif
