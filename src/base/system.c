/* What only some systems can do. */
#include "base/system.h"

#include <errno.h>
#include <fcntl.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

#include "base/memory.h"
#include "config.h"

#ifdef HAVE_M_ARENA_MAX
#include <malloc.h>
#endif

int system_open_nameless(const char *folder, mode_t mode)
{
#ifdef HAVE_O_TMPFILE
    return open(folder, O_TMPFILE | O_RDWR | O_CLOEXEC, mode);
#else
    (void)folder;
    (void)mode;
    errno = ENOTSUP;
    return -1;
#endif
}

const char *system_scratch_folder(void)
{
    const char *folder = getenv("TMPDIR");
    return folder != NULL && *folder != '\0' ? folder : P_tmpdir;
}

int system_open_scratch(void)
{
    int descriptor = system_open_nameless(system_scratch_folder(), 0600);
    if (descriptor < 0) {
        char *name = memory_format("%s/granum-XXXXXX", system_scratch_folder());
        if ((descriptor = mkstemp(name)) >= 0) {
            (void)unlink(name);
        }
        free(name);
    }
    return descriptor;
}

int system_open_small_scratch(void)
{
#ifdef HAVE_MEMFD_CREATE
    return memfd_create("granum", MFD_CLOEXEC);
#else
    return system_open_scratch();
#endif
}

/* posix_fallocate() would not do: it sets the file's size, and may write zeros to get there. */
void system_reserve(int descriptor, off_t bytes)
{
#ifdef HAVE_FALLOCATE
    (void)fallocate(descriptor, FALLOC_FL_KEEP_SIZE, 0, bytes);
#else
    (void)descriptor;
    (void)bytes;
#endif
}

#if defined HAVE_MADV_HUGEPAGE || defined HAVE_MADV_POPULATE
/* The advice covers whole pages, so as not to split a mapping. */
static void advise(void *block, size_t bytes, int advice)
{
    const size_t lead = (uintptr_t)block % (size_t)sysconf(_SC_PAGESIZE);
    (void)madvise((char *)block - lead, lead + bytes, advice);
}
#endif

void system_advise_huge(void *block, size_t bytes)
{
#ifdef HAVE_MADV_HUGEPAGE
    if (bytes >= HUGE_PAGE) {
        advise(block, bytes, MADV_HUGEPAGE);
    }
#else
    (void)block;
    (void)bytes;
#endif
}

#if defined HAVE_MADV_HUGEPAGE && defined HAVE_M_ARENA_MAX
/* A block that is never touched or freed. It reaches to the start of a huge page. */
static char *volatile heap_filler;

void system_prepare_heap(void)
{
    enum { HUGE_BYTES = 2 * HUGE_PAGE, MOST_BYTES = HUGE_PAGE + HUGE_BYTES };
    (void)mallopt(M_ARENA_MAX, 1);
    /* The room must come from the heap, and stay in it. */
    (void)mallopt(M_TRIM_THRESHOLD, 2 * MOST_BYTES);
    (void)mallopt(M_MMAP_THRESHOLD, 2 * MOST_BYTES);
    heap_filler = malloc(MOST_BYTES);
    if (heap_filler != NULL) {
        const size_t filled = HUGE_PAGE - (uintptr_t)heap_filler % HUGE_PAGE;
        advise(heap_filler + filled, HUGE_BYTES, MADV_HUGEPAGE);
        heap_filler = realloc(heap_filler, filled);
        (void)malloc_trim(HUGE_BYTES);
    }
    /* A large block is still mapped by itself, where it can be aligned without waste. */
    (void)mallopt(M_MMAP_THRESHOLD, HUGE_PAGE / 2);
}
#else
void system_prepare_heap(void)
{
}
#endif

void system_prefault(void *block, size_t bytes)
{
#ifdef HAVE_MADV_POPULATE
    advise(block, bytes, MADV_POPULATE_WRITE);
#else
    (void)block;
    (void)bytes;
#endif
}

ssize_t system_peek_pipe(int descriptor, void *bytes, size_t capacity)
{
    ssize_t count = -1;
#ifdef HAVE_TEE
    int copy[2];
    if (pipe(copy) == 0) {
        count = tee(descriptor, copy[1], capacity, 0) > 0 ? read(copy[0], bytes, capacity) : 0;
        (void)close(copy[0]);
        (void)close(copy[1]);
    }
#else
    (void)descriptor;
    (void)bytes;
    (void)capacity;
#endif
    return count;
}
