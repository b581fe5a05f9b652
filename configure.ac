AC_PREREQ([2.69])
AC_INIT([granum], [1.1.0])
AC_CONFIG_SRCDIR([src/base/arena.c])
AC_CONFIG_AUX_DIR([.aux])
AC_CONFIG_HEADERS([src/config.h])
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects -Wall])
AM_SILENT_RULES([yes])
AC_CANONICAL_HOST

AC_PROG_CC
AM_PROG_AR
AC_PROG_RANLIB
AC_SUBST([ARFLAGS], [cr])
AC_DEFUN([GRANUM_NEED], [AC_MSG_ERROR([$1 is missing; on Debian, install $2 or run ./quickstart])])

AC_SEARCH_LIBS([sqrt], [m])
AC_SEARCH_LIBS([pthread_create], [pthread], [], [GRANUM_NEED([POSIX threads], [libc6-dev])])
AC_SEARCH_LIBS([dlopen], [dl], [], [GRANUM_NEED([dlopen], [libc6-dev])])
have_argp=no
AC_CHECK_HEADER([argp.h], [AC_SEARCH_LIBS([argp_parse], [argp], [have_argp=yes])])
AS_IF([test "$have_argp" = no],
    [AC_MSG_ERROR([argp is missing; where the C library lacks it, install argp-standalone and name its folders in CPPFLAGS and LDFLAGS])])
PKG_CHECK_MODULES([SNDFILE], [sndfile >= 1.0.28], [], [GRANUM_NEED([libsndfile], [libsndfile1-dev])])
PKG_CHECK_MODULES([SAMPLERATE], [samplerate], [], [GRANUM_NEED([libsamplerate], [libsamplerate0-dev])])
PKG_CHECK_MODULES([EBUR128], [libebur128], [], [GRANUM_NEED([libebur128], [libebur128-dev])])
PKG_CHECK_MODULES([CJSON], [libcjson >= 1.7.13], [], [GRANUM_NEED([cJSON], [libcjson-dev])])
PKG_CHECK_MODULES([CHECK], [check >= 0.12], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])

# Takes the name of a HAVE_ macro, a header, and a statement that must compile and link.
AC_ARG_ENABLE([extensions],
    [AS_HELP_STRING([--disable-extensions], [use none of the calls that only Linux has])])
AC_DEFUN([GRANUM_PROBE],
    [AC_MSG_CHECKING([for $1])
    found=no
    AS_IF([test "$enable_extensions" != no],
        [AC_LINK_IFELSE([AC_LANG_PROGRAM([[#define _GNU_SOURCE
#include <$2>]], [[$3;]])], [found=yes])])
    AC_MSG_RESULT([$found])
    AS_IF([test "$found" = yes], [AC_DEFINE([HAVE_$1], [1], [Define if $1 may be used.])])])
GRANUM_PROBE([PTHREAD_AFFINITY], [pthread.h], [pthread_attr_t attributes; cpu_set_t set;
    return pthread_attr_setaffinity_np(&attributes, sizeof set, &set) + sched_getcpu()])
GRANUM_PROBE([SCHED_GETAFFINITY], [sched.h], [cpu_set_t set;
    return sched_getaffinity(0, sizeof set, &set) + CPU_COUNT(&set)])
GRANUM_PROBE([MADV_HUGEPAGE], [sys/mman.h], [return madvise(0, 0, MADV_HUGEPAGE)])
GRANUM_PROBE([MADV_POPULATE], [sys/mman.h], [return madvise(0, 0, MADV_POPULATE_WRITE)])
GRANUM_PROBE([M_ARENA_MAX], [malloc.h], [return mallopt(M_ARENA_MAX, 1)])
GRANUM_PROBE([MEMFD_CREATE], [sys/mman.h], [return memfd_create("", MFD_CLOEXEC)])
GRANUM_PROBE([FALLOCATE], [fcntl.h], [return fallocate(0, FALLOC_FL_KEEP_SIZE, 0, 0)])
GRANUM_PROBE([O_TMPFILE], [fcntl.h], [return open(".", O_TMPFILE, 0)])
GRANUM_PROBE([TEE], [fcntl.h], [return tee(0, 1, 0, SPLICE_F_NONBLOCK) < 0])

# Names the file that dlopen() is to load. Takes the variable, the library's name in pkg-config, and
# the stem and version of its file. macOS gets a whole path, as it does not search Homebrew's folder.
AC_DEFUN([GRANUM_LOADED_LIBRARY],
    [AC_ARG_VAR([$1], [the file name or path by which $2 is loaded])
    AS_CASE([$host_os],
        [darwin*], [usual=`$PKG_CONFIG --variable=libdir $2`/$3.$4.dylib],
        [usual=$3.so.$4])
    AC_DEFINE_UNQUOTED([$1], ["${$1:-$usual}"], [The file by which $2 is loaded.])])

# Only cairo's headers are used here: plot loads the library itself, so no other command waits for it.
AC_ARG_WITH([cairo], [AS_HELP_STRING([--without-cairo], [build a granum that cannot plot])])
have_cairo=no
AS_IF([test "$with_cairo" != no],
    [PKG_CHECK_MODULES([CAIRO], [cairo >= 1.16 cairo-png cairo-pdf cairo-svg], [have_cairo=yes],
        [AS_IF([test "$with_cairo" = yes], [GRANUM_NEED([cairo], [libcairo2-dev])],
            [AC_MSG_WARN([cairo is missing, so granum will not plot; on Debian, install libcairo2-dev])])])])
AS_IF([test "$have_cairo" = yes],
    [GRANUM_LOADED_LIBRARY([CAIRO_LIBRARY], [cairo], [libcairo], [2])
    AC_DEFINE([HAVE_CAIRO], [1], [Define if granum plot is built.])])
AM_CONDITIONAL([HAVE_CAIRO], [test "$have_cairo" = yes])

# Likewise, libmysofa is loaded only for the layout "binaural".
AC_ARG_WITH([mysofa], [AS_HELP_STRING([--without-mysofa], [build a granum with no binaural layout])])
have_mysofa=no
AS_IF([test "$with_mysofa" != no],
    [PKG_CHECK_MODULES([MYSOFA], [libmysofa >= 1.3], [have_mysofa=yes],
        [AS_IF([test "$with_mysofa" = yes], [GRANUM_NEED([libmysofa], [libmysofa-dev])],
            [AC_MSG_WARN([libmysofa is missing, so granum will have no binaural layout; on Debian, install libmysofa-dev])])])])
AS_IF([test "$have_mysofa" = yes],
    [GRANUM_LOADED_LIBRARY([MYSOFA_LIBRARY], [libmysofa], [libmysofa], [1])
    AC_DEFINE([HAVE_MYSOFA], [1], [Define if the binaural layout is built.])
    mysofa_includes=`$PKG_CONFIG --variable=includedir libmysofa`
    AC_DEFINE_UNQUOTED([DEFAULT_SOFA], ["${mysofa_includes%/include*}/share/libmysofa/default.sofa"],
        [The head that comes with libmysofa.])])
AM_CONDITIONAL([LINUX], [test "${host_os%%-*}" = linux])

# The same bytes everywhere: no fused multiply-add, whatever the user's CFLAGS say, so these come
# after them. gcc's vectoriser fuses even under -ffp-contract=off; the kernels do not need it.
CFLAGS="$CFLAGS -fno-fast-math -ffp-contract=off -fno-tree-vectorize -fno-tree-slp-vectorize -fno-math-errno"

AC_CONFIG_FILES([Makefile])
AC_OUTPUT
