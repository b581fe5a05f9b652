/* Tells the user what a picker's sounds lack: a pitch, a clear note, markers or any sound at all.
 */
#include "base/memory.h"
#include "syntax/json/picker_draft.h"

static bool lacks_units(const struct corpus_sound *sound)
{
    return sound->unit_count == 0;
}

static bool lacks_pitch(const struct corpus_sound *sound)
{
    return sound->pitch_hz == 0;
}

static bool lacks_markers(const struct corpus_sound *sound)
{
    return sound->samples->header.marker_count == 0;
}

/* One message for all the files that lack something. It is a note unless they all do. */
static bool report_lack(const struct picker_draft *draft,
                        bool (*lacks)(const struct corpus_sound *sound), enum severity if_all,
                        const char *what)
{
    const struct corpus *corpus = draft->picker.corpus;
    size_t count = 0;
    const char *first = NULL;
    for (size_t i = 0; i < corpus->sound_count; i++) {
        if (lacks(&corpus->sounds[i]) && count++ == 0) {
            first = draft->set->sources[i].label;
        }
    }
    const enum severity severity = count == corpus->sound_count ? if_all : SEVERITY_NOTE;
    if (count == 1) {
        diagnose(draft->reader->diagnostics, severity, draft->picker.where, "'%s' has %s", first,
                 what);
    } else if (count > 1) {
        diagnose(draft->reader->diagnostics, severity, draft->picker.where,
                 "'%s' and %zu more of the %zu files have %s", first, count - 1,
                 corpus->sound_count, what);
    }
    return severity != SEVERITY_ERROR;
}

static bool matches_more_than_pitch(struct corpus_plan plan)
{
    plan.weight[DESCRIPTOR_PITCH] = 0;
    return corpus_plan_matches(&plan);
}

static bool has_opening(const struct corpus_sound *sound)
{
    return sound->unit_count > 0;
}

/* The clouds of a list of notes each have a plan, and one message speaks for them all. */
static void report_unclear(const struct picker_draft *draft)
{
    const struct picker *picker = &draft->picker;
    const size_t unclear = picker->corpus->unclear_units;
    const size_t scooped = picker->corpus->scooped_units;
    const bool opens = !picker->has_slices && !picker->matches && picker->corpus->unit_count > 0;
    if (unclear == 0 && scooped == 0 && !opens) {
        return;
    }
    struct reader *reader = draft->reader;
    const char *key = arena_format(reader->arena, "unclear %p %zu",
                                   (const void *)picker->where.text, picker->where.offset);
    if (reader_recall(reader, key) != NULL) {
        return;
    }
    const size_t notes = reader->diagnostics->notes;
    if (scooped > 0) {
        diagnose_note(reader->diagnostics, picker->where,
                      "%zu of the slices %s with a slide into the note, which grains skip%s",
                      scooped, scooped == 1 ? "starts" : "start",
                      picker->matches ? "" : "; with a \"position\", they play it");
    }
    if (opens) {
        (void)report_lack(draft, has_opening, SEVERITY_NOTE,
                          "no clear pitch at the start, so grains read a clearer place; "
                          "\"position\": 0 keeps them at the start");
    } else if (picker->has_slices && unclear > 0) {
        diagnose_note(
            reader->diagnostics, picker->where,
            "%zu of the %zu slices %s no single pitch, as in a chord, a slide or a noise, and will "
            "not be played%s",
            unclear, unclear + picker->corpus->unit_count, unclear == 1 ? "has" : "have",
            picker->matches ? "" : "; a \"position\" reaches them, but they may be out of tune");
    } else if (unclear > 0) {
        (void)report_lack(draft, lacks_units, SEVERITY_NOTE,
                          "no place with a single pitch, and will not be picked");
    }
    if (reader->diagnostics->notes > notes) {
        (void)reader_remember(reader, key, reader);
    }
}

bool picker_check_corpus(const struct picker_draft *draft)
{
    const struct picker *picker = &draft->picker;
    const bool needs_pitch =
        picker->input[DESCRIPTOR_PITCH] != NULL && draft->plan.weight[DESCRIPTOR_PITCH] > 0;
    const bool sifted = picker->corpus->unclear_units > 0;
    report_unclear(draft);
    if ((picker->has_slices || picker->matches) && !sifted &&
        !report_lack(draft, lacks_units, SEVERITY_ERROR,
                     needs_pitch && picker->has_root && picker->root_hz == 0 &&
                             matches_more_than_pitch(draft->plan)
                         ? "no pitch to match; as its \"root\", give the note that plays it at its "
                           "own speed, which in a recipe is --set root=C4"
                     : needs_pitch
                         ? "no pitch to match, and cannot be picked; use pitched sounds, or "
                           "match \"brightness\""
                         : "only silent parts, and cannot be picked; use other sounds")) {
        return false;
    }
    if (draft->plan.slice_kind == SLICES_MARKERS) {
        (void)report_lack(draft, lacks_markers, SEVERITY_WARNING,
                          "no markers, so a whole file is one slice; add some in a sound editor, "
                          "or write \"slices\": \"onsets\"");
    }
    if (picker->has_root && picker->root_hz == 0 && !needs_pitch && !picker->retunes && !sifted) {
        (void)report_lack(draft, lacks_pitch, SEVERITY_WARNING,
                          "no pitch, and will not be transposed; for that, write a note as "
                          "\"root\"");
    }
    return draft->plan.target == NULL || picker->corpus->target.top_level > 0 ||
           diagnose_error(draft->reader->diagnostics, picker->where,
                          "the target is silent throughout; use another sound");
}

bool picker_root_stands_for_pitch(const struct picker_draft *draft)
{
    const struct corpus *corpus = draft->picker.corpus;
    bool stands = draft->picker.root_hz > 0 && draft->plan.target == NULL &&
                  draft->plan.weight[DESCRIPTOR_PITCH] > 0 && matches_more_than_pitch(draft->plan);
    for (size_t i = 0; stands && i < corpus->sound_count; i++) {
        stands = lacks_pitch(&corpus->sounds[i]);
    }
    return stands;
}
