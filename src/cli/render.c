/* granum render: writes the sound. */
#include <stdlib.h>
#include <unistd.h>

#include "base/system.h"
#include "cli/batch_options.h"
#include "cli/commands.h"
#include "cli/delivery_options.h"
#include "cli/depfile.h"
#include "cli/messages.h"
#include "engine/batch_run.h"

static const struct usage USAGE = {
    .operands = "SCORE",
    .help = "Render a score to a sound file. SCORE may be -.\v"
            "Examples:\n  granum render take.wav --recipe stretch --set factor=4 -o slow.flac\n"
            "  granum render cloud.json --seeds 1..9 --normalize -1dB -o 'take-{seed}.wav'",
    .output = "A .wav, .flac, .ogg, .mp3 ...; - streams WAV",
    .groups = {&SCORE_OPTIONS, &SOUND_OPTIONS, &NORMALIZE_OPTIONS, &DELIVERY_OPTIONS,
               &SELECTION_OPTIONS, &BATCH_OPTIONS, &REPORT_OPTIONS}};

static bool spares_terminal(const struct batch *batch, struct diagnostics *diagnostics)
{
    return !output_is_standard(batch->paths[0]) || !isatty(STDOUT_FILENO) ||
           diagnose_error(diagnostics, NOWHERE,
                          "the sound would go to the terminal; pipe it on, or name a file");
}

static void run_batch(const struct batch *batch, struct options *options, cJSON *files,
                      struct diagnostics *diagnostics)
{
    struct progress progress;
    progress_start(&progress, options, "rendering");
    struct file_result *results = batch_run(batch, diagnostics);
    progress_end(&progress);
    for (size_t i = 0; options->json && i < batch->seed_count * batch->files_per_seed; i++) {
        if (results[i].path == NULL) {
            continue;
        }
        cJSON *entry = report_file(files, &results[i]);
        report_integer(entry, "grains", results[i].grains);
        if (results[i].stem_name != NULL) {
            report_text(entry, "cloud", results[i].stem_name);
        }
    }
    free(results);
}

/* The depfile is written first, so that no file is made that it fails to describe. */
static void write_files(const struct batch *batch, struct options *options, cJSON *files,
                        struct diagnostics *diagnostics)
{
    /* The encoding of parts is left to join. */
    if (batch->loaded->score.dither && batch->part_count == 0 &&
        options->render.encoding != ENCODING_PCM16) {
        diagnose_note(diagnostics, NOWHERE,
                      "\"dither\" has no effect on %s samples; add --encoding pcm16 to use it",
                      ENCODING_NAMES[options->render.encoding]);
    }
    struct output depfile = {0};
    if (batch->depfile == NULL ||
        (output_open(&depfile, batch->depfile, diagnostics) &&
         depfile_write(&depfile, batch->paths, batch->seed_count * batch->files_per_seed,
                       batch->loaded))) {
        run_batch(batch, options, files, diagnostics);
    }
    if (batch->depfile != NULL && messages_allow(options, diagnostics)) {
        (void)output_commit(&depfile);
    }
    output_discard(&depfile);
}

static int run_render(int argc, char **argv)
{
    struct options options;
    struct batch batch = {0};
    options_parse(&options, &USAGE, argc, argv, &batch);
    system_prepare_heap();
    batch.pattern = options.output;
    struct diagnostics diagnostics = {0};
    struct loaded_score loaded;
    cJSON *report = cJSON_CreateObject();
    report_text(report, "score", options.operands[0]);
    cJSON *files = cJSON_AddArrayToObject(report, "files");
    if (loaded_score_read(&loaded, options.operands[0], &options.load, &diagnostics) &&
        batch_plan(&batch, &options.render, &loaded, &diagnostics) &&
        spares_terminal(&batch, &diagnostics) && messages_allow(&options, &diagnostics)) {
        write_files(&batch, &options, files, &diagnostics);
    }
    const bool done = report_finish(&options, report, &diagnostics);
    batch_free(&batch);
    loaded_score_free(&loaded);
    options_free(&options);
    return done ? EXIT_SUCCESS : EXIT_TROUBLE;
}

const struct command COMMAND_RENDER = {"render", "Render a score to a sound file", run_render};
