/* Finds the parts of a corpus that are one clear note, for grains that are to be played in tune. */
#ifndef GRANUM_CORPUS_NOTES_H
#define GRANUM_CORPUS_NOTES_H

#include "corpus/corpus.h"

/* Starts slices after a scoop, and leaves out the units that are not one note, unless none is. The
 * rest get the pitch at which they are heard, and their doubt counts against them in a match. */
void notes_sift_units(struct corpus *corpus, size_t threads);

/* Makes the units of a corpus with no slices and no match. A sound that does not start with a clear
 * note gets its clearest place as its one unit, if that is a note and much clearer. */
void notes_find_openings(struct corpus *corpus, struct arena *arena);

/* The most seconds that a grain can read and keep to one note: from the start of a slice, or
 * backwards from its end, or about a place. With no unit, it is from the start of the sound. */
double notes_room(const struct corpus_sound *sound, const struct corpus_unit *unit, bool backwards);

/* Where to move a grain that reads across a change of note: into the one that is mostly heard. It
 * is empty for any other, and for one that would lose over half its length, as it is meant to play
 * several. */
struct note_span notes_span_for(const struct corpus_sound *sound, const struct grain_read *reading);

/* How many analysis frames on the next place is. Nearer ones would sound much the same. */
size_t notes_stride(const struct corpus_plan *plan, const struct corpus_sound *sound, size_t frame);

#endif
