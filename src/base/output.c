/* Files that appear whole or not at all. */
#include "base/output.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <sys/uio.h>
#include <unistd.h>

#include "base/limits.h"
#include "base/memory.h"
#include "base/path.h"
#include "base/system.h"

enum {
    BUFFER_BYTES = 1 << 18,
    PIPE_BYTES = 1 << 16, /* What a pipe holds. A longer write would wait for its reader. */
    MAX_EXPECTED_BYTES = 1 << 28,
    MAX_LINKS = 40,
    MAX_TEMPORARIES = 2 * LIMIT_FILES,
    LINK_BYTES = 32
};

/* The library's only mutable global: a signal handler can reach nothing else. */
static struct {
    const char *_Atomic names[MAX_TEMPORARIES];
    atomic_size_t next_slot;
    atomic_int naming; /* Threads between begin_naming() and end_naming(). */
    atomic_bool abandoned;
} temporaries;

static size_t register_temporary(const char *name)
{
    for (;;) {
        const size_t slot = temporaries.next_slot++ % MAX_TEMPORARIES;
        const char *expected = NULL;
        if (atomic_compare_exchange_strong(&temporaries.names[slot], &expected, name)) {
            return slot;
        }
    }
}

/* Holds signals back until end_naming(): this thread blocks them, and on any other the handler
 * waits. So nothing in between may allocate, which can call output_abandon_all() too. Returns
 * EINTR if the process is already dying, and 0 if names may change. */
static int begin_naming(sigset_t *before)
{
    sigset_t all;
    (void)sigfillset(&all);
    (void)pthread_sigmask(SIG_BLOCK, &all, before);
    temporaries.naming++;
    return temporaries.abandoned ? EINTR : 0;
}

static void end_naming(const sigset_t *before)
{
    temporaries.naming--;
    (void)pthread_sigmask(SIG_SETMASK, before, NULL);
}

void output_abandon_all(void)
{
    temporaries.abandoned = true;
    while (temporaries.naming > 0) {
        (void)poll(NULL, 0, 1);
    }
    for (size_t i = 0; i < MAX_TEMPORARIES && i < temporaries.next_slot; i++) {
        const char *name = temporaries.names[i];
        if (name != NULL) {
            (void)unlink(name);
        }
    }
}

static const char *remedy_for(int error)
{
    switch (error) {
    case ENOSPC:
    case EDQUOT:
        return "free some space, or write to another disk";
    case ENOENT:
    case ENOTDIR:
        return "make its folder first";
    case EISDIR:
        return "name a file inside it";
    case EPIPE:
        return "the program that was reading it has stopped";
    default:
        return "check its permissions and limits, or write somewhere else";
    }
}

static bool fail(struct output *output, int error)
{
    if (output->error == 0) {
        output->error = error;
        diagnose_error(output->diagnostics, NOWHERE, "cannot write '%s': %s; %s", output->path,
                       strerror(error), remedy_for(error));
    }
    return false;
}

static int folder_length(const char *path)
{
    return (int)(path_base(path) - path);
}

/* Where a chain of links ends, even if nothing is there yet. */
static char *follow_links(const char *path)
{
    char *at = memory_format("%s", path);
    char link[PATH_MAX];
    for (ssize_t length = 0, hops = 0;
         hops < MAX_LINKS && (length = readlink(at, link, sizeof link)) > 0; hops++) {
        char *next = memory_format("%.*s%.*s", link[0] == '/' ? 0 : folder_length(at), at,
                                   (int)length, link);
        free(at);
        at = next;
    }
    return at;
}

char *output_destination(const char *path)
{
    char *target = follow_links(path);
    char *folder = memory_format("%.*s.", folder_length(target), target);
    char real[PATH_MAX];
    char *destination =
        memory_format("%s/%s", realpath(folder, real) != NULL ? real : folder, path_base(target));
    free(folder);
    free(target);
    return destination;
}

static void name_descriptor(const struct output *output, char link[LINK_BYTES])
{
    (void)snprintf(link, LINK_BYTES, "/proc/self/fd/%d", output->descriptor);
}

static bool open_nameless(struct output *output)
{
    char *folder = memory_format("%.*s.", folder_length(output->target), output->target);
    output->descriptor = system_open_nameless(folder, 0666);
    free(folder);
    char link[LINK_BYTES];
    name_descriptor(output, link);
    if (output->descriptor >= 0 && access(link, F_OK) != 0) {
        (void)close(output->descriptor); /* Without /proc, it could never be given a name. */
        output->descriptor = -1;
    }
    return output->descriptor >= 0;
}

/* Makes a new file, or names the nameless one. Returns 0 or an errno. */
static int create_name(struct output *output, const char *name)
{
    if (output->descriptor < 0) {
        output->descriptor = open(name, O_CREAT | O_EXCL | O_RDWR | O_CLOEXEC, 0666);
        return output->descriptor >= 0 ? 0 : errno;
    }
    char link[LINK_BYTES];
    name_descriptor(output, link);
    return linkat(AT_FDCWD, link, AT_FDCWD, name, AT_SYMLINK_FOLLOW) == 0 ? 0 : errno;
}

/* Gives the file a hidden name beside the target. */
static bool take_temporary_name(struct output *output)
{
    for (;;) {
        char *name = memory_format("%.*s.granum-%ld-%zu.tmp", folder_length(output->target),
                                   output->target, (long)getpid(), (size_t)temporaries.next_slot);
        sigset_t before;
        int error = begin_naming(&before);
        output->slot = register_temporary(name);
        error = error != 0 ? error : create_name(output, name);
        if (error != 0) {
            temporaries.names[output->slot] = NULL;
        }
        end_naming(&before);
        if (error == 0) {
            output->temporary = name;
            return true;
        }
        free(name);
        if (error != EEXIST) {
            return fail(output, error);
        }
    }
}

bool output_is_standard(const char *path)
{
    return strcmp(path, "-") == 0 || strcmp(path, "/dev/stdout") == 0 ||
           strcmp(path, "/dev/fd/1") == 0;
}

bool output_is_file(const char *path)
{
    struct stat status;
    return !output_is_standard(path) && (stat(path, &status) != 0 || S_ISREG(status.st_mode));
}

bool output_spares(const char *path, const char *input, struct diagnostics *diagnostics)
{
    return !path_same_file(path, strcmp(input, "-") == 0 ? "/dev/stdin" : input) ||
           !output_is_file(path) ||
           diagnose_error(diagnostics, NOWHERE,
                          "the output '%s' would replace the input '%s'; give it another name",
                          path, input);
}

static bool open_file(struct output *output)
{
    struct stat old;
    const bool replaces = stat(output->path, &old) == 0;
    if (replaces ? access(output->path, W_OK) != 0
                 : errno != ENOENT || *path_base(output->path) == '\0') {
        return fail(output, errno);
    }
    output->target = follow_links(output->path);
    output->seekable = true;
    if (!open_nameless(output) && !take_temporary_name(output)) {
        return false;
    }
    if (replaces) {
        (void)fchmod(output->descriptor, old.st_mode & 0777); /* Some file systems have no modes. */
    }
    return true;
}

static bool open_in_place(struct output *output, const char *path)
{
    const bool standard = output_is_standard(path);
    output->descriptor = standard ? fcntl(STDOUT_FILENO, F_DUPFD_CLOEXEC, STDERR_FILENO + 1)
                                  : open(path, O_WRONLY | O_CLOEXEC | O_NOCTTY);
    if (output->descriptor < 0) {
        return fail(output, errno);
    }
    struct stat status;
    output->device = fstat(output->descriptor, &status) == 0 && S_ISCHR(status.st_mode);
    output->seekable = !standard && lseek(output->descriptor, 0, SEEK_CUR) == 0;
    return true;
}

bool output_open(struct output *output, const char *path, struct diagnostics *diagnostics)
{
    *output =
        (struct output){.path = memory_format("%s", strcmp(path, "-") == 0 ? "<stdout>" : path),
                        .descriptor = -1,
                        .buffer = memory_aligned(BUFFER_BYTES, 1),
                        .diagnostics = diagnostics};
    if (output_is_file(path) ? open_file(output) : open_in_place(output, path)) {
        return true;
    }
    output_discard(output);
    return false;
}

/* Writes what is buffered, and then `count` more bytes. */
static bool write_through(struct output *output, const void *bytes, size_t count)
{
    struct iovec parts[] = {{output->buffer, output->buffered}, {(void *)bytes, count}};
    output->buffered = 0;
    while (parts[0].iov_len + parts[1].iov_len > 0 && output->error == 0) {
        const ssize_t written = writev(output->descriptor, parts, COUNT_OF(parts));
        if (written > 0) {
            output->offset += written;
            for (size_t i = 0, left = (size_t)written; left > 0 && i < COUNT_OF(parts); i++) {
                const size_t gone = left < parts[i].iov_len ? left : parts[i].iov_len;
                parts[i] =
                    (struct iovec){(char *)parts[i].iov_base + gone, parts[i].iov_len - gone};
                left -= gone;
            }
        } else if (written < 0 && errno == EAGAIN) {
            /* Some programs hand over a pipe that does not block. */
            (void)poll(&(struct pollfd){.fd = output->descriptor, .events = POLLOUT}, 1, -1);
        } else if (written == 0 || errno != EINTR) {
            return fail(output, written == 0 ? ENOSPC : errno);
        }
    }
    return output->error == 0;
}

bool output_flush(struct output *output)
{
    return write_through(output, NULL, 0);
}

bool output_is_wanted(struct output *output)
{
    struct pollfd state = {.fd = output->descriptor};
    if (!output->seekable && poll(&state, 1, 0) > 0 && (state.revents & (POLLERR | POLLHUP)) != 0) {
        (void)raise(SIGPIPE);
        return fail(output, EPIPE);
    }
    return output->error == 0;
}

/* Writes end at multiples of the buffer's size in the file. Linux then caches it in large pieces,
 * which halves the cost of writing it and of replacing it later. */
bool output_write(struct output *output, const void *bytes, size_t count)
{
    const size_t piece = output->seekable ? BUFFER_BYTES : PIPE_BYTES;
    const size_t beyond = ((size_t)output->offset + output->buffered + count) & (piece - 1);
    const size_t kept = beyond < count ? beyond : count;
    if (kept < count && !write_through(output, bytes, count - kept)) {
        return false;
    }
    memcpy(output->buffer + output->buffered, (const char *)bytes + (count - kept), kept);
    output->buffered += kept;
    return output->error == 0;
}

bool output_text(struct output *output, const char *text)
{
    return output_write(output, text, strlen(text));
}

/* A vast render may be stopped early, so it must not take the whole disk at its start. */
void output_expect(const struct output *output, uint64_t bytes)
{
    if (output->target != NULL && bytes <= MAX_EXPECTED_BYTES) {
        system_reserve(output->descriptor, (off_t)bytes);
    }
}

int64_t output_seek(struct output *output, int64_t offset, int whence)
{
    const int64_t position = output_flush(output) ? lseek(output->descriptor, offset, whence) : -1;
    if (position < 0) {
        (void)fail(output, errno);
    } else {
        output->offset = position;
    }
    return position;
}

size_t output_read(struct output *output, void *bytes, size_t count)
{
    const ssize_t got = output_flush(output) ? read(output->descriptor, bytes, count) : 0;
    output->offset += got > 0 ? got : 0;
    return got > 0 ? (size_t)got : 0;
}

static void forget_temporary(struct output *output)
{
    temporaries.names[output->slot] = NULL;
    free(output->temporary);
    output->temporary = NULL;
}

/* A file that is not written in place is left under its temporary name. */
static bool close_file(struct output *output)
{
    if (output->descriptor < 0) {
        return output->error == 0;
    }
    bool done = output_flush(output) && (output->target == NULL || output->temporary != NULL ||
                                         take_temporary_name(output));
    /* A network file system may report a full disk only now. */
    done = (close(output->descriptor) == 0 || fail(output, errno)) && done;
    output->descriptor = -1;
    return done;
}

/* A nameless file vanishes even if the process is killed, but it needs a descriptor. So files stay
 * open until half of those are used. */
bool output_set_aside(struct output *output, struct output *kept)
{
    struct rlimit limit = {0};
    (void)getrlimit(RLIMIT_NOFILE, &limit);
    const bool stays_open = output->target != NULL && output->temporary == NULL &&
                            (rlim_t)output->descriptor < limit.rlim_cur / 2;
    const bool done = stays_open ? output_flush(output) : close_file(output);
    free(output->buffer);
    output->buffer = NULL;
    *kept = *output;
    *output = (struct output){0};
    return done;
}

/* With `keeps_old`, the old file takes the temporary name, so that it can be put back. A hard link
 * holds it meanwhile, where the file system has those. */
static bool take_name(struct output *output, bool keeps_old)
{
    struct stat old;
    const bool exists = lstat(output->target, &old) == 0;
    char spare[PATH_MAX];
    const bool linked =
        keeps_old && exists && S_ISREG(old.st_mode) &&
        snprintf(spare, sizeof spare, "%s.tmp", output->temporary) < (int)sizeof spare &&
        link(output->target, spare) == 0;
    const bool named = rename(output->temporary, output->target) == 0;
    const int error = errno;
    const bool kept = linked && named && rename(spare, output->temporary) == 0;
    if (linked && !kept) {
        (void)unlink(spare);
    }
    output->undo = kept ? UNDO_RESTORE : exists ? UNDO_NOTHING : UNDO_REMOVE;
    errno = error;
    return named;
}

/* A signal waits until the whole set has its names. */
static bool rename_all(struct output *outputs, size_t count)
{
    sigset_t before;
    int error = begin_naming(&before);
    size_t done = 0;
    while (error == 0 && done < count) {
        if (outputs[done].target == NULL || take_name(&outputs[done], done + 1 < count)) {
            done++;
        } else {
            error = errno;
        }
    }
    for (size_t i = 0; error != 0 && i < done; i++) {
        if (outputs[i].undo == UNDO_RESTORE) {
            (void)rename(outputs[i].temporary, outputs[i].target);
        } else if (outputs[i].undo == UNDO_REMOVE) {
            (void)unlink(outputs[i].target);
        }
    }
    end_naming(&before);
    return error == 0 || fail(&outputs[done], error);
}

bool output_commit_all(struct output *outputs, size_t count)
{
    bool done = true;
    for (size_t i = 0; done && i < count; i++) {
        done = close_file(&outputs[i]);
    }
    done = done && (count == 0 || rename_all(outputs, count));
    for (size_t i = 0; i < count; i++) {
        if (done && outputs[i].temporary != NULL && outputs[i].undo != UNDO_RESTORE) {
            forget_temporary(&outputs[i]);
        }
        output_discard(&outputs[i]);
    }
    return done;
}

bool output_commit(struct output *output)
{
    return output_commit_all(output, 1);
}

void output_discard(struct output *output)
{
    if (output->path == NULL) {
        return;
    }
    if (output->descriptor >= 0) {
        (void)close(output->descriptor);
    }
    if (output->temporary != NULL) {
        (void)unlink(output->temporary);
        forget_temporary(output);
    }
    free(output->path);
    free(output->target);
    free(output->buffer);
    *output = (struct output){0};
}
