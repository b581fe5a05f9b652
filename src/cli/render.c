/* granum render: writes the sound. */
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/messages.h"
#include "cli/perform.h"
#include "sound/writer.h"

static const struct usage USAGE = {
    .operands = "SCORE",
    .fewest_operands = 1,
    .most_operands = 1,
    .help = "Render a score to a sound file. SCORE may be -.\v"
            "Example:\n  granum render cloud.json --seed 3 --layout quad -o take3.flac",
    .output = "WAV, AIFF, FLAC, CAF, W64, RF64 or AU, by its extension; - streams WAV. Default: "
              "the score's name with .wav",
    .groups = {&SCORE_OPTIONS, &SOUND_OPTIONS}};

struct session {
    struct sound_writer writer;
    struct progress progress;
    size_t frames;
};

static bool write_frames(void *context, const unsigned char *encoded, size_t frames)
{
    struct session *recording = context;
    recording->frames += frames;
    progress_show(&recording->progress,
                  (double)recording->frames / (double)recording->writer.format.frames);
    return sound_writer_write(&recording->writer, encoded, frames);
}

static void record(const struct piece *piece, const struct options *options, const char *path,
                   struct diagnostics *diagnostics)
{
    const struct score *score = &piece->score;
    struct sound_format format;
    struct session recording = {0};
    if (piece_may_write(piece, path, diagnostics) &&
        piece_format(piece, score->seed, options->encoding, &format, diagnostics) &&
        sound_writer_open(&recording.writer, path, &format, diagnostics)) {
        struct encoder encoder = {.kernels = options->kernels,
                                  .encoding = format.encoding,
                                  .gain = 1,
                                  .dither = score->dither,
                                  .seed = score->seed,
                                  .write = write_frames,
                                  .context = &recording};
        struct performance performance = {.piece = piece,
                                          .seed = score->seed,
                                          .whole_frames = format.frames,
                                          .end_frame = format.frames,
                                          .kernels = options->kernels,
                                          .threads = options->threads,
                                          .sink = encoder_sink(&encoder)};
        progress_start(&recording.progress, options, "rendering");
        const bool done = perform(&performance, diagnostics);
        progress_end(&recording.progress);
        if (done || diagnostics->errors == 0) {
            perform_judge_level(&encoder, score->rate_hz, diagnostics);
        }
        if (done && messages_allow(options, diagnostics) &&
            sound_writer_finish(&recording.writer)) {
            (void)output_commit(&recording.writer.output);
        }
    }
    sound_writer_close(&recording.writer);
}

int command_render(int argc, char **argv)
{
    struct options options;
    options_parse(&options, &USAGE, argc, argv, NULL);
    struct diagnostics diagnostics = {0};
    struct piece piece;
    if (piece_load(&piece, options.operands[0], &options, &diagnostics) &&
        messages_allow(&options, &diagnostics)) {
        char *usual = piece_default_output(&piece, ".wav");
        record(&piece, &options, options.output != NULL ? options.output : usual, &diagnostics);
        free(usual);
    }
    const bool done = messages_print(&options, &diagnostics);
    piece_free(&piece);
    options_free(&options);
    return done ? EXIT_SUCCESS : EXIT_TROUBLE;
}
