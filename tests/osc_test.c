/* OSC logs: reading them, playing them as the three programs would, and writing them for liblo. */
#include <math.h>
#include <netinet/in.h>
#include <stdlib.h>
#include <sys/socket.h>
#include <unistd.h>

#include "support/harness.h"
#include "support/lists.h"
#include "support/statistics.h"

/* Each line starts with whole seconds, in one hexadecimal digit. */
static void write_log(const char *lines)
{
    char *log = format("%s", "");
    char *rest = format("%s", lines);
    for (const char *line; (line = strsep(&rest, "\n")) != NULL;) {
        log = format("%se800000%c.40000000%s\n", log, line[0], line + 1);
    }
    write_bytes("take.osc", log, strlen(log));
}

/* That the grains of one second fill a range evenly, or all have one value. */
static void assert_range(const struct list *list, const char *column, double second, double low,
                         double high)
{
    const double *onset = list_numbers(list, "onset");
    double *values = list_numbers(list, column);
    size_t count = 0;
    for (size_t i = 0; i < list->rows; i++) {
        if (onset[i] > second + 1e-6 && onset[i] < second + 1 - 1e-6) {
            ck_assert_msg(low < high || fabs(values[i] - low) < 1e-9, "%s is %g at %g s", column,
                          values[i], onset[i]);
            values[count++] = (values[i] - low) / (high - low);
        }
    }
    ck_assert_uint_gt(count, 0);
    if (low < high) {
        assert_uniform(values, count);
    }
}

START_TEST(each_family_of_messages_moves_the_range)
{
    write_log("0 /single/Density f 400\n"
              "1 /raw/iFreq f 200\n1 /raw/fFreq i 300\n"
              "2 /add/Freq f 100\n3 /add/iFreq f -50\n3 /add/fFreq f 50\n"
              "4 /width/cFreq f 1000\n5 /width/wFreq f 20\n6 \\single\\tfreq d 77\n"
              "6 /raw/iGrainSize f 10\n6 /raw/fGrainSize f 20\n6 /add/Amp f 0.25\n"
              "6 /width/wPan f 1\n6 /single/Offset f 0.5\n6 /other/thing s \"a b\"");
    const struct list list =
        list_of_cloud("'length': 7, 'frequency': 500, 'perform': {'log': 'take.osc'}");
    static const double edges[][2] = {{500, 500},  {200, 300},  {300, 400}, {250, 450},
                                      {900, 1100}, {990, 1010}, {77, 77}};
    ck_assert_uint_eq(list.rows, 2800);
    for (size_t i = 0; i < COUNT_OF(edges); i++) {
        assert_range(&list, "frequency", (double)i, edges[i][0], edges[i][1]);
    }
    assert_range(&list, "duration", 5, 0.05, 0.05);
    assert_range(&list, "duration", 6, 0.01, 0.02);
    assert_range(&list, "amplitude", 6, 0.35, 0.35);
    assert_range(&list, "pan", 6, -0.5, 0.5);
    assert_range(&list, "position", 6, 0, 0);
}
END_TEST

START_TEST(messages_go_to_the_selected_stream)
{
    write_log("0 /single/Freq f 100\n0 /raw/previousStream\n0 /single/Freq f 300\n"
              "0 /raw/setStream f 1.0\n0 /single/Freq f 200\n"
              "1 /raw/nextStream \n1 /raw/nextStream\n1 /add/Freq f 5");
    const struct list list = list_of_cloud(
        "'length': 2, 'rate': 10, 'perform': {'log': 'take.osc', 'stream': %d, 'streams': 3}", _i);
    const double first = 100 * (_i + 1);
    assert_range(&list, "frequency", 0, first, first);
    assert_range(&list, "frequency", 1, first + 5 * (_i == 0), first + 5 * (_i == 0));
}
END_TEST

START_TEST(a_stream_is_silent_until_it_has_a_density_and_keeps_its_cap)
{
    write_log("0 /single/GrainSize f 500\n1 /raw/iDensity f 200\n1 /raw/fDensity f 300\n"
              "2 /single/Density f 0");
    const struct list list =
        list_of_cloud("'length': 3, 'polyphony': 4, 'perform': {'log': 'take.osc'}");
    ck_assert_uint_eq(list.rows, 8);
    ck_assert_double_eq_tol(list_numbers(&list, "onset")[0], 1, 1e-9);
}
END_TEST

START_TEST(the_offset_is_a_place_or_a_speed_and_the_frequency_transposes_a_file)
{
    static const char cloud[] = "'length': 3, 'rate': 10, 'source': {'file': 'tone.wav', 'loop': "
                                "true}, 'perform': {'log': 'take.osc', %s}";
    write_tone("tone.wav", 1);
    write_log("0 /single/Freq f 220\n1 /single/Offset f 0.25\n2 /single/Offset f -0.5");
    const struct list fixed = list_of_cloud(cloud, "'root': 110");
    assert_range(&fixed, "speed", 0, 2, 2);
    assert_range(&fixed, "position", 1, 0.25, 0.25);
    const struct list scanned = list_of_cloud(cloud, "'offset': 'scan'");
    const double *position = list_numbers(&scanned, "position");
    ck_assert_double_eq_tol(position[5], 0.5, 1e-9);
    ck_assert_double_eq_tol(position[20], 1.25, 1e-9);
    ck_assert_double_eq_tol(position[29], 0.8, 1e-9);
}
END_TEST

START_TEST(rectangles_and_genes_are_targets_on_the_axes)
{
    static const char cloud[] = "'length': 4, 'rate': 10, 'evolve': {'log': 'take.osc', 'begin': "
                                "'target', 'mutation': 0.3, "
                                "'generation': '5ms', 'population': 200, 'axes': {'frequency': "
                                "{'min': 100, 'max': 1100}}, %s}";
    write_log(
        "0 /red/frequency/initial f 100\n0 /red/frequency/final f 100\n"
        "0 /blue/frequency/initial f 500\n0 /blue/pan/final f 750\n"
        "0 /inGeneNumber/0 f 0.5\n0 /inGeneNumber/1 f 0.25\n0 /inGeneNumber/2 f 0.2\n"
        "1 /red/frequency/initial f 900\n1 /red/frequency/final f 900\n1 /inGeneNumber/2 f 0.7");
    const struct list red = list_of_cloud(cloud, "'voice': 'red'");
    assert_range(&red, "frequency", 0, 200, 200);
    ck_assert_double_eq_tol(list_numbers(&red, "frequency")[39], 1000, 5);
    const struct list blue = list_of_cloud(cloud, "'voice': 'blue'");
    assert_range(&blue, "frequency", 3, 600, 600);
    assert_range(&blue, "pan", 3, 0.5, 0.5);
    const struct list mapped =
        list_of_cloud(cloud, "'algorithm': 'mapper', 'genes': [null, 'pan', 'frequency']");
    assert_range(&mapped, "pan", 0, -0.5, -0.5);
    assert_range(&mapped, "frequency", 0, 300, 300);
    ck_assert_double_eq_tol(list_numbers(&mapped, "frequency")[39], 800, 5);
}
END_TEST

START_TEST(a_value_follows_an_argument_among_others_of_every_type)
{
    static const char log[] = "\xEF\xBB\xBF# A take\r\n\r\n"
                              "ffffffff.80000000 /all TFNIhScmbts #T #F Nil Infinitum 5 'a ' ' "
                              "MIDI [0x01 0x02 0x03 0x04] "
                              "[2b 0x1 0x2] 00000000.00000001 \"say \"hi\"\"\r\n"
                              "FFFFFFFF.80000000\t/xy sff \"a b\" nan 3,5\r\n"
                              "00000000.80000000 /xy sff \"\" 1 7e1\r\n00000000.80000000 /tap";
    write_bytes("take.osc", log, strlen(log));
    const struct list list = list_of_cloud("'length': 2, 'rate': 10, 'frequency': {'follow': "
                                           "'take.osc', 'address': '/xy', 'argument': 3}");
    assert_range(&list, "frequency", 0, 3.5, 3.5);
    assert_range(&list, "frequency", 1, 70, 70);
    const struct list taps = list_of_cloud(
        "'length': 1, 'rate': 1, 'trigger': {'follow': 'take.osc', 'address': '/tap'}");
    ck_assert_uint_eq(taps.rows, 1);
    ck_assert_str_eq(list_text(&taps, "onset", 0), "1");
}
END_TEST

static const char PERFORM[] = "'perform': {'log': 'take.osc'}";
static const char EVOLVE[] = "'evolve': {'log': 'take.osc', 'voice': 'red'}";

static const char *const DAMAGED[][3] = {
    {"5 /single/Freq f", PERFORM, "take.osc:2:33: error: an argument of type 'f'"},
    {"5 /single/Freq f 4x0", PERFORM, "take.osc:2:34: error: an argument of type 'f'"},
    {"5 /single/Freq f 1 2", PERFORM, "take.osc:2:36: error: this is more than"},
    {"5 /single/Freq 440", PERFORM, "take.osc:2:32: error: the arguments' types"},
    {"5 /note s \"cut", PERFORM, "take.osc:2:27: error: an argument of type 's'"},
    {"5 Freq f 440", PERFORM, "take.osc:2:19: error: an address belongs here"},
    {"z /single/Freq f 1", PERFORM, "take.osc:2:1: error: this line has no time tag"},
    {"1 /single/Freq f 1", PERFORM, "take.osc:2:1: error: this message is 3 s earlier"},
    {"5 /single/Freq f nan", PERFORM, "take.osc:2:19: error: this message has no finite number"},
    {"5 /raw/iFrq f 1", PERFORM, "take.osc:2:19: error: GranularStreamer has no message"},
    {"5 /raw/setStream f -1", PERFORM, "take.osc:2:19: error: there is no stream -1"},
    {"5 /raw/nextStream", PERFORM, "take.osc:2:19: error: this steps round the streams"},
    {"5 /single/Pan f 3", PERFORM, "take.osc:2:19: warning: this takes Pan out of its range"},
    {"5 /x", "'perform': {'log': 'take.osc', 'stream': 4}", "no /raw, /single, /add or /width"},
    {"5 /x", "'amplitude': 'x', 'perform': {'log': 'take.osc'}", "only where it starts"},
    {"5 /x", "'perform': {'log': 'take.osc', 'offset': 'scan'}", "no effect on a synthetic wave"},
    {"5 /red/size/inital f 1", EVOLVE, "did you mean \"/red/size/initial\""},
    {"5 /red/size/final f 4000", EVOLVE, "take.osc:2:19: warning: 4000 is off the axis"},
    {"5 /blue/size/final f 1", EVOLVE, "has no target for this cloud"},
    {"5 /tilt f 1", "'pan': {'follow': 'take.osc', 'address': '/tlit'}", "did you mean \"/tilt\""},
};

START_TEST(a_damaged_log_is_reported_with_its_line)
{
    write_log(format("4 /single/Amp f 0.1\n%s", DAMAGED[_i][0]));
    write_json("score.json", "{'clouds': [{'length': 1, 'rate': 5, %s}]}", DAMAGED[_i][1]);
    const struct outcome outcome = shell("granum check --strict score.json");
    ck_assert_int_eq(outcome.status, 2);
    ASSERT_CONTAINS(outcome.err, DAMAGED[_i][2]);
}
END_TEST

static unsigned free_port(void)
{
    struct sockaddr_in address = {.sin_family = AF_INET, .sin_addr = {htonl(INADDR_LOOPBACK)}};
    socklen_t size = sizeof address;
    const int descriptor = socket(AF_INET, SOCK_DGRAM, 0);
    ck_assert_int_ge(descriptor, 0);
    ck_assert_int_eq(bind(descriptor, (struct sockaddr *)&address, size), 0);
    ck_assert_int_eq(getsockname(descriptor, (struct sockaddr *)&address, &size), 0);
    (void)close(descriptor);
    return ntohs(address.sin_port);
}

/* Logs what `commands` send to $to in take.osc, until it has `lines`. oscdump cannot be told to
 * listen on loopback alone, so where the system allows, it gets a network with nothing else. */
static void dump(const char *commands, size_t lines)
{
    const unsigned port = free_port();
    const char *script =
        format("to='127.0.0.1 %u'; timeout 60 oscdump -L %u >take.osc & dump=$!\n"
               "trap 'kill $dump' EXIT\n"
               "until grep -q ':%04X ' /proc/net/udp*; do kill -0 $dump; sleep 0.02; done\n"
               "%s\n"
               "until [ $(wc -l <take.osc) -ge %zu ]; do kill -0 $dump; sleep 0.02; done\n",
               port, port, port, commands, lines);
    write_bytes("dump.sh", script, strlen(script));
    const bool private = shell("unshare -rn ip link set lo up").status == 0;
    shell_ok("%s",
             private ? "unshare -rn sh -ec 'ip link set lo up; . ./dump.sh'" : "sh -e dump.sh");
}

START_TEST(a_log_from_the_real_oscdump_renders)
{
    if (!have_program("oscdump")) {
        return;
    }
    dump("oscsend $to /raw/nextStream; oscsend $to /note sTc 'two words' x\n"
         "oscsend $to /single/Freq f 1234.5; oscsend $to /single/Density i 100\n"
         "oscsend $to /single/Amp d 0.25; oscsend $to /single/GrainSize f 10",
         6);
    write_json("take.json",
               "{'clouds': [{'length': 20, 'perform': {'log': 'take.osc', 'stream': 1, "
               "'streams': 2}}]}");
    const struct list list = list_parse(shell_ok("granum compile --strict take.json").out);
    assert_range(&list, "frequency", 19, 1234.5, 1234.5);
    shell_ok("granum render --strict --layout mono --encoding float take.json");
    size_t bytes = 0;
    const char *sound = read_file("take.wav", &bytes);
    double energy = 0;
    for (size_t i = 1; i <= 48000; i++) {
        float sample = 0;
        memcpy(&sample, sound + bytes - (4800 + i) * sizeof sample, sizeof sample);
        energy += (double)sample * sample;
    }
    /* Hann grains end to end: 3/8 of a sine's power. */
    ck_assert_double_eq_tol(energy / 48000, 0.25 * 0.25 / 2 * 3 / 8, 1e-5);
}
END_TEST

START_TEST(the_real_oscsendfile_replays_each_grain_at_its_time)
{
    if (!have_program("oscsendfile")) {
        return;
    }
    const struct list list = list_of_score(
        "{'clouds': [{'length': 0.3, 'rate': 40, 'amplitude': 2e-5}, {'length': 0.3, 'density': "
        "[[0, "
        "20], [1, 140]], 'frequency': {'min': 100, 'max': 900}, 'pan': {'min': -1, 'max': 1}, "
        "'duration': '28ms'}]}",
        "");
    dump("granum compile --osc score.json -o grains.osc; oscsendfile $to grains.osc 1", list.rows);
    char *at = read_file("take.osc", NULL);
    const double *onset = list_numbers(&list, "onset");
    uint64_t first = 0;
    for (size_t i = 0; i < list.rows; i++) {
        uint64_t tag = strtoull(at, &at, 16) << 32;
        tag |= strtoull(at + 1, &at, 16);
        first = i == 0 ? tag : first;
        /* A message that is late keeps its tag. */
        ck_assert_double_eq_tol((double)(tag - first) * 0x1p-32, onset[i], 1e-6);
        ck_assert_mem_eq(at, " /grain iffffff ", 16);
        at += 16;
        const double cloud = list_numbers(&list, "cloud")[i] - 1;
        const double expected[] = {cloud,
                                   list_numbers(&list, "frequency")[i],
                                   list_numbers(&list, "duration")[i] * 1000,
                                   list_numbers(&list, "amplitude")[i],
                                   list_numbers(&list, "pan")[i],
                                   cloud == 0 ? 40 : 20 + 400 * onset[i],
                                   0};
        for (size_t k = 0; k < COUNT_OF(expected); k++) {
            const double heard = strtod(at, &at);
            ck_assert_double_eq_tol(heard, expected[k], 1e-6 * (1 + fabs(expected[k])));
        }
    }
    ck_assert_str_eq(at, "\n");
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, each_family_of_messages_moves_the_range);
    tcase_add_loop_test(tests, messages_go_to_the_selected_stream, 0, 3);
    tcase_add_test(tests, a_stream_is_silent_until_it_has_a_density_and_keeps_its_cap);
    tcase_add_test(tests, the_offset_is_a_place_or_a_speed_and_the_frequency_transposes_a_file);
    tcase_add_test(tests, rectangles_and_genes_are_targets_on_the_axes);
    tcase_add_test(tests, a_value_follows_an_argument_among_others_of_every_type);
    ADD_FOR_EACH(tests, a_damaged_log_is_reported_with_its_line, DAMAGED);
    tcase_add_test(tests, a_log_from_the_real_oscdump_renders);
    tcase_add_test(tests, the_real_oscsendfile_replays_each_grain_at_its_time);
}
