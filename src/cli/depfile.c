/* The rules that tell make what an output was made from. */
#include "cli/depfile.h"

#include <string.h>

/* make has no way to quote these, and would take some of them for a command or a variable. */
static const char *obstacle_in(const char *name)
{
    const size_t length = strlen(name);
    for (const char *at = name; *at != '\0'; at++) {
        if ((unsigned char)*at < ' ') {
            return "a control character";
        }
    }
    return strpbrk(name, ";=|\\") != NULL ? "one of ; = | and \\"
           : name[length - 1] == ')' || name[length - 1] == ' ' || name[length - 1] == '&'
               ? "a bracket, a space or & at its end"
               : NULL;
}

/* A name such as .IGNORE is an order to make, and ~ a home folder, even after "./". */
static void write_name(struct output *output, const char *name, bool is_target)
{
    while (name[0] == '.' && name[1] == '/') {
        name += 1 + strspn(name + 1, "/");
    }
    if (name[0] == '~' || (name[0] == '.' && strchr(name, '/') == NULL)) {
        (void)output_text(output, "$(CURDIR)/");
    }
    for (const char *at = name; *at != '\0'; at++) {
        if (strchr(" #:*?[", *at) != NULL || (*at == '%' && is_target)) {
            (void)output_text(output, "\\");
        }
        (void)output_text(output, *at == '$' ? "$$" : (char[]){*at, '\0'});
    }
}

static bool check_names(const char *const *names, size_t count, struct diagnostics *diagnostics)
{
    bool plain = true;
    for (size_t i = 0; i < count; i++) {
        const char *obstacle = obstacle_in(names[i]);
        if (obstacle != NULL) {
            plain = diagnose_error(diagnostics, NOWHERE,
                                   "make cannot read the name '%s', which has %s; rename the file, "
                                   "or leave --depfile out",
                                   names[i], obstacle);
        }
    }
    return plain;
}

bool depfile_write(struct output *output, const char *const *targets, size_t target_count,
                   const struct piece *piece)
{
    const struct score *score = &piece->score;
    const bool plain = check_names(targets, target_count, output->diagnostics);
    if (!check_names(score->inputs, score->input_count, output->diagnostics) || !plain) {
        return false;
    }
    for (size_t i = 0; i < target_count; i++) {
        (void)output_text(output, i > 0 ? " \\\n " : "");
        write_name(output, targets[i], true);
    }
    (void)output_text(output, ":");
    for (size_t i = 0; i < score->input_count; i++) {
        if (output_is_file(score->inputs[i])) {
            (void)output_text(output, i > 0 ? " \\\n " : " ");
            write_name(output, score->inputs[i], false);
        }
    }
    (void)output_text(output, "\n");
    for (size_t i = 0; i < score->input_count; i++) {
        if (output_is_file(score->inputs[i]) && strcmp(score->inputs[i], piece->path) != 0) {
            write_name(output, score->inputs[i], true);
            (void)output_text(output, ":\n");
        }
    }
    return output_flush(output);
}
