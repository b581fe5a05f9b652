/* What only some systems can do. configure probes for each, and every caller has a way to do
 * without, so none of this changes a result. CPU affinity is likewise in threads.c. */
#ifndef GRANUM_BASE_SYSTEM_H
#define GRANUM_BASE_SYSTEM_H

#include <stddef.h>
#include <sys/types.h>

/* Each of these returns the descriptor of a new file with no name, or -1 with errno set. */

/* One that linkat() can name later. It fails where the system or the folder has no such files. */
int system_open_nameless(const char *folder, mode_t mode);

/* One in system_scratch_folder(). It works on any system, and can never be given a name. */
int system_open_scratch(void);

/* A scratch file for a few bytes, which is in memory where the system allows. */
int system_open_small_scratch(void);

/* $TMPDIR, or else the system's folder for temporary files. */
const char *system_scratch_folder(void);

/* Sets room aside for a file that will grow to `bytes`. It is only a hint. */
void system_reserve(int descriptor, off_t bytes);

enum { HUGE_PAGE = 2 << 20 };

/* Asks for huge pages under a block that can hold one, which makes filling it several times as
 * fast. It is only a hint. */
void system_advise_huge(void *block, size_t bytes);

/* Puts the next few megabytes of the heap in huge pages, for all threads. A short run would spend
 * much of its time on faults for small ones, above all in a virtual machine. Call it once, before
 * there are threads. It is only a hint. */
void system_prepare_heap(void);

/* Asks for the pages under a block that is about to be filled, which is quicker than a fault for
 * each. It is only a hint. */
void system_prefault(void *block, size_t bytes);

/* Waits for a pipe's first bytes, and copies them without taking them out of it. Returns their
 * count, or -1 where that cannot be done. */
ssize_t system_peek_pipe(int descriptor, void *bytes, size_t capacity);

#endif
