/* granum compile: writes the grain list. */
#include <stdlib.h>

#include "cli/commands.h"
#include "cli/messages.h"
#include "cli/piece.h"
#include "syntax/list_writer.h"

static const struct usage USAGE = {
    .operands = "SCORE",
    .fewest_operands = 1,
    .most_operands = 1,
    .help = "Write a score's grains as CSV, one row for each, in order of onset. SCORE may be -.\v"
            "Example:\n  granum compile cloud.json --seed 3 -o cloud.csv",
    .output = "Write here, not to standard output",
    .groups = {&SCORE_OPTIONS}};

static void compile(const struct piece *piece, const struct options *options,
                    struct diagnostics *diagnostics)
{
    const char *path = options->output != NULL ? options->output : "-";
    struct output output;
    if (!piece_may_write(piece, path, diagnostics) || !output_open(&output, path, diagnostics)) {
        return;
    }
    struct grain_stream grains = piece_grains(piece, piece->score.seed, 0, diagnostics);
    if (grain_list_write(&output, &piece->score, &grains) && messages_allow(options, diagnostics)) {
        (void)output_commit(&output);
    }
    grain_stream_close(&grains);
    output_discard(&output);
}

int command_compile(int argc, char **argv)
{
    struct options options;
    options_parse(&options, &USAGE, argc, argv, NULL);
    struct diagnostics diagnostics = {0};
    struct piece piece;
    if (piece_load(&piece, options.operands[0], &options, &diagnostics) &&
        messages_allow(&options, &diagnostics)) {
        compile(&piece, &options, &diagnostics);
    }
    const bool done = messages_print(&options, &diagnostics);
    piece_free(&piece);
    options_free(&options);
    return done ? EXIT_SUCCESS : EXIT_TROUBLE;
}
