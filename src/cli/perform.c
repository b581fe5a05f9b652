/* From a piece and a seed to blocks of sound. */
#include "cli/perform.h"

#include <math.h>

#include "numeric/portable.h"
#include "render/render.h"
#include "schedule/controls.h"

static struct render_request request_for(const struct performance *performance,
                                         const struct controls *controls)
{
    const struct score *score = &performance->piece->score;
    return (struct render_request){.rate_hz = score->rate_hz,
                                   .layout = &score->layout,
                                   .quality = score->quality,
                                   .sources = score->sources,
                                   .source_count = score->source_count,
                                   .envelopes = score->envelopes,
                                   .material_count = score->material_count,
                                   .lines = controls->lines,
                                   .line_count = score->line_count,
                                   .gain = controls->gain,
                                   .limiter = performance->unlimited ? (struct limiter_settings){0}
                                                                     : score->limiter,
                                   .heard = performance->heard,
                                   .first_frame = performance->first_frame,
                                   .end_frame = performance->end_frame,
                                   .kernels = performance->kernels,
                                   .threads = performance->threads,
                                   .sink = performance->sink};
}

bool perform(struct performance *performance, struct diagnostics *diagnostics)
{
    const struct piece *piece = performance->piece;
    const struct score *score = &piece->score;
    struct controls controls;
    controls_init(&controls, score, performance->seed,
                  (double)performance->whole_frames / score->rate_hz, performance->threads + 1);
    for (size_t i = 0; piece->listed && i < score->line_count; i++) {
        controls.lines[i].until_seconds = piece->list.end_seconds;
    }
    const struct render_request request = request_for(performance, &controls);
    struct diagnostics drawing = {0};
    struct grain_stream grains =
        piece_grains(piece, performance->seed, render_earliest_seconds(&request), &drawing);
    struct render_tally tally;
    bool done = render(&request, &grains, &tally);
    grain_stream_close(&grains);
    diagnostics_append(diagnostics, &drawing);
    diagnostics_free(&drawing);
    if (tally.crowded) {
        (void)grain_refuse_crowd(diagnostics, score->clouds[tally.culprit.cloud].where,
                                 tally.culprit.onset_seconds);
    }
    done &= controls_report(&controls, diagnostics);
    performance->grains = tally.grains;
    performance->fed_back = render_feeds_back(&request);
    controls_free(&controls);
    return done;
}

void perform_judge_level(const struct encoder *encoder, int rate_hz,
                         struct diagnostics *diagnostics)
{
    const double seconds = (double)encoder->peak_frame / rate_hz;
    const double peak_db = 20 * portable_log(encoder->peak) / LN_10;
    if (!isfinite(encoder->peak)) {
        diagnose_error(diagnostics, NOWHERE,
                       "at %.3f s, the sound is too loud for any file to hold; lower \"amplitude\" "
                       "or \"gain\"",
                       seconds);
    } else if (encoder->peak > 1) {
        diagnose_warning(diagnostics, NOWHERE,
                         "the sound %s: its peak is %+.2f dBFS, at %.3f s; a \"gain\" of %.1fdB "
                         "would fit, or add "
                         "\"limiter\": true",
                         encoder->encoding == ENCODING_FLOAT ? "will clip when it is played"
                                                             : "clips",
                         peak_db, seconds, -(floor(peak_db * 10) + 1) / 10);
    } else if (encoder->peak == 0) {
        diagnose_warning(diagnostics, NOWHERE,
                         "the sound is silent: it has no grains, or their amplitude, their source "
                         "or the gain is 0; "
                         "'granum compile' lists them");
    }
}
