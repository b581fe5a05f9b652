/* The commands. Each takes its own name in argv[0], and returns the exit status. */
#ifndef GRANUM_CLI_COMMANDS_H
#define GRANUM_CLI_COMMANDS_H

int command_check(int argc, char **argv);
int command_compare(int argc, char **argv);
int command_compile(int argc, char **argv);
int command_convert(int argc, char **argv);
int command_join(int argc, char **argv);
int command_plot(int argc, char **argv);
int command_render(int argc, char **argv);

#endif
