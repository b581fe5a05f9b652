/* granum plot: draws a score. */
#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <unistd.h>

#include "base/decimal.h"
#include "base/limits.h"
#include "base/memory.h"
#include "base/path.h"
#include "cli/commands.h"
#include "cli/messages.h"
#include "cli/piece.h"
#include "config.h"
#include "plot/plot.h"
#include "schedule/edges.h"

enum { KEY_STYLE = 512, KEY_FORMAT, KEY_FROM, KEY_TO, KEY_PANEL, KEY_CLOUD };

static const char *const STYLES[] = {
    [PLOT_MASKS] = "masks", [PLOT_DRAWER] = "drawer", [PLOT_GABOR] = "gabor", NULL};
static const char *const FORMATS[] = {
    [PLOT_PNG] = "png", [PLOT_SVG] = "svg", [PLOT_PDF] = "pdf", NULL};

struct job {
    struct plot plot;
    bool has_format;
    const char **clouds; /* Those named by --cloud. */
    size_t cloud_count;
    struct piece piece;
    struct edge_finder edges;
    struct diagnostics diagnostics;
};

static double option_seconds(const struct argp_state *state, const char *option,
                             const char *argument)
{
    double seconds = 0;
    const size_t length = decimal_parse(argument, &seconds);
    const bool milliseconds = strcmp(argument + length, "ms") == 0;
    const bool plain = argument[length] == '\0' || strcmp(argument + length, "s") == 0;
    seconds /= milliseconds ? 1000 : 1;
    if (length == 0 || !(plain || milliseconds) || seconds < 0 || seconds > LIMIT_PIECE_SECONDS) {
        usage_error(state, "%s cannot be \"%s\"; write a time from 0 to %d s, as in 2.5 or 40ms",
                    option, argument, LIMIT_PIECE_SECONDS);
    }
    return seconds;
}

static parameter_set option_panel(const struct argp_state *state, const char *argument)
{
    const char *names[PARAMETER_COUNT + 1] = {0};
    size_t ids[PARAMETER_COUNT];
    size_t count = 0;
    for (size_t id = 0; id < PARAMETER_COUNT; id++) {
        if (PARAMETERS[id].home != HOME_SPECIAL || id < CORE_PARAMETERS) {
            names[count] = PARAMETERS[id].name;
            ids[count++] = id;
        }
    }
    return PARAMETER_BIT(ids[option_word(state, "--panel", argument, names)]);
}

/* The extension picks the format, unless --format does. */
static void settle_format(const struct argp_state *state, const char *path, struct job *job)
{
    const char *extension = path != NULL ? path_extension(path) : "";
    size_t named = 0;
    while (FORMATS[named] != NULL &&
           (*extension == '\0' || strcasecmp(extension + 1, FORMATS[named]) != 0)) {
        named++;
    }
    if (FORMATS[named] != NULL && job->has_format && named != job->plot.format) {
        usage_error(state, "--format %s does not fit the name '%s'; leave it out",
                    FORMATS[job->plot.format], path);
    } else if (FORMATS[named] != NULL) {
        job->plot.format = (enum plot_format)named;
    } else if (path != NULL && strcmp(path, "-") != 0 && !job->has_format) {
        usage_error(state, "'%s' names no picture format; end it in .png, .svg or .pdf", path);
    }
}

static void check_options(const struct argp_state *state, const struct options *options)
{
    struct job *job = options->own;
    if (job->plot.seconds.high <= job->plot.seconds.low) {
        usage_error(state, "--to is not after --from; give a later time");
    }
    if (job->plot.panels != 0 && job->plot.style != PLOT_MASKS) {
        usage_error(state, "--style %s has no panels to pick; leave out --panel",
                    STYLES[job->plot.style]);
    }
    settle_format(state, options->output, job);
    if (options->output != NULL && strcmp(options->output, "-") == 0 &&
        job->plot.format != PLOT_SVG && isatty(STDOUT_FILENO)) {
        usage_error(state, "a picture would garble this terminal; redirect it, or name a file");
    }
}

static error_t parse_option(int key, char *argument, struct argp_state *state)
{
    const struct options *options = state->input;
    if (key == ARGP_KEY_SUCCESS) {
        check_options(state, options);
    }
    if (key < KEY_STYLE || key > KEY_CLOUD) {
        return ARGP_ERR_UNKNOWN;
    }
    struct job *job = options->own;
    if (key == KEY_STYLE) {
        job->plot.style = (enum plot_style)option_word(state, "--style", argument, STYLES);
    } else if (key == KEY_FORMAT) {
        job->plot.format = (enum plot_format)option_word(state, "--format", argument, FORMATS);
        job->has_format = true;
    } else if (key == KEY_FROM) {
        job->plot.seconds.low = option_seconds(state, "--from", argument);
    } else if (key == KEY_TO) {
        job->plot.seconds.high = option_seconds(state, "--to", argument);
    } else if (key == KEY_PANEL) {
        job->plot.panels |= option_panel(state, argument);
    } else {
        job->clouds[job->cloud_count++] = argument;
    }
    return 0;
}

static const struct argp PICTURE_OPTIONS = {
    .options =
        (const struct argp_option[]){
            {0, 0, 0, 0, "The picture:", 0},
            {"style", KEY_STYLE, "NAME", 0, "masks (default), drawer or gabor", 0},
            {"format", KEY_FORMAT, "NAME", 0, "png (default), svg or pdf, where -o does not say",
             0},
            {"from", KEY_FROM, "TIME", 0, "Start at this time", 0},
            {"to", KEY_TO, "TIME", 0, "End at this time", 0},
            {"panel", KEY_PANEL, "PARAMETER", 0, "Draw only this panel; may be repeated", 0},
            {"cloud", KEY_CLOUD, "NAME", 0, "Draw only this cloud; may be repeated", 0},
            {0},
        },
    .parser = parse_option};

static const struct usage USAGE = {
    .operands = "SCORE",
    .fewest_operands = 1,
    .most_operands = 1,
    .help = "Draw a score's masks and grains as PNG, SVG or PDF. SCORE may be -.\v"
            "Example:\n  granum plot cloud.json --style drawer -o cloud.pdf",
    .output = "Write here; the default is the score's name with .png",
    .groups = {&PICTURE_OPTIONS, &SCORE_OPTIONS}};

static struct grain_stream open_grains(void *context)
{
    struct job *job = context;
    return piece_grains(&job->piece, job->piece.score.seed, job->plot.seconds.low,
                        &job->diagnostics);
}

static void find_edges(void *context, size_t cloud, enum parameter_id id, const struct trace *trace)
{
    struct job *job = context;
    edges_find(&job->edges, cloud, id, trace);
}

static void pick_clouds(struct job *job, bool *shown)
{
    const struct score *score = &job->piece.score;
    for (size_t i = 0; i < score->cloud_count; i++) {
        shown[i] = job->cloud_count == 0;
    }
    for (size_t i = 0; i < job->cloud_count; i++) {
        size_t index = 0;
        if (name_map_find(&score->cloud_names, job->clouds[i], &index)) {
            shown[index] = true;
            continue;
        }
        struct suggestion suggestion = {.word = job->clouds[i]};
        for (size_t k = 0; k < score->cloud_count; k++) {
            suggestion_offer(&suggestion, score->clouds[k].name);
        }
        diagnose_error(&job->diagnostics, NOWHERE, "the score has no cloud \"%s\"; %s",
                       job->clouds[i], suggestion_advice(&suggestion));
    }
}

static bool write_picture(struct job *job, struct output *output)
{
#ifdef HAVE_CAIRO
    return plot_write(&job->plot, output, &job->diagnostics);
#else
    (void)output;
    return diagnose_error(&job->diagnostics, NOWHERE,
                          "this granum was built without cairo, so it cannot plot; install it "
                          "(Debian: libcairo2-dev), then configure and make again");
#endif
}

static void draw(struct job *job, const struct options *options)
{
    const struct piece *piece = &job->piece;
    bool *shown = memory_new(piece->score.cloud_count, sizeof *shown);
    pick_clouds(job, shown);
    edge_finder_init(&job->edges, &piece->score, piece->score.seed);
    job->plot.score = &piece->score;
    job->plot.title = strcmp(piece->path, "-") == 0 ? "standard input" : path_base(piece->path);
    job->plot.shown = shown;
    job->plot.find_edges = piece->listed ? NULL : find_edges;
    char *extension = memory_format(".%s", FORMATS[job->plot.format]);
    char *fallback = piece_default_output(piece, extension);
    const char *path = options->output != NULL ? options->output : fallback;
    struct output output = {0};
    if (messages_allow(options, &job->diagnostics) &&
        piece_may_write(piece, path, &job->diagnostics) &&
        output_open(&output, path, &job->diagnostics) && write_picture(job, &output) &&
        messages_allow(options, &job->diagnostics)) {
        (void)output_commit(&output);
    }
    output_discard(&output);
    edge_finder_free(&job->edges);
    free(fallback);
    free(extension);
    free(shown);
}

int command_plot(int argc, char **argv)
{
    struct job job = {.plot = {.seconds = {0, INFINITY}, .open_grains = open_grains},
                      .clouds = memory_new((size_t)argc, sizeof *job.clouds)};
    job.plot.context = &job;
    struct options options;
    options_parse(&options, &USAGE, argc, argv, &job);
    if (piece_load(&job.piece, options.operands[0], &options, &job.diagnostics)) {
        draw(&job, &options);
    }
    const bool done = messages_print(&options, &job.diagnostics);
    piece_free(&job.piece);
    options_free(&options);
    free(job.clouds);
    return done ? EXIT_SUCCESS : EXIT_TROUBLE;
}
