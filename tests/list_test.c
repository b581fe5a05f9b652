/* Grain lists, as granum writes them and as scripts and spreadsheets do. */
#include "support/harness.h"
#include "support/lists.h"

/* It has every column, twin labels, tied onsets, a negative zero and numbers of every size. */
static const char RICH[] =
    "{'clouds': [{'length': 1, 'density': 200, 'duration': {'min': 1e-6, "
    "'max': 0.1, 'scale': 'log'},"
    "'source': {'choose': ['noise', 'fm', 'fof', 'vowel', 'pulse', "
    "'pulsar', {'type': 'fm', 'index': 'x'},"
    "{'type': 'saw', 'name': 'fm#2'}, {'file': 'tone.wav'}, {'line': "
    "'tone.wav'}, {'partials': [1, 0.5]}]},"
    "'envelope': {'choose': ['gaussian', 'adsr', 'expodec', 'stairs', [[0, "
    "0], [1, 1]], [[0, 1], [1, 0]]]},"
    "'amplitude': {'min': 1e-300, 'max': 1e8, 'scale': 'log'}, 'pan': -0.0, "
    "'position': 'x', 'spread': 10,"
    "'distance': 2, 'channel': 'n > 0', 'glissando': '1st', 'filter': {'type': "
    "'lowpass', 'frequency': 900}},"
    "{'name': 'b', 'length': 1, 'gap': 0, 'voices': 3, 'phase': 'voice'}, "
    "{'length': 1, 'rate': 20}]}";

START_TEST(a_list_reads_back_exactly)
{
    write_tone("tone.wav", 1);
    write_json("score.json", RICH);
    shell_ok("granum compile --strict score.json -o a.csv &&"
             "granum compile --strict score.json --seed 9 --grains a.csv -o b.csv");
    ck_assert(same_bytes("a.csv", "b.csv"));
    ASSERT_CONTAINS(read_file("a.csv", NULL), ",fm#2#2,");
    ck_assert_str_eq(shell_ok("granum check score.json").out,
                     shell_ok("granum check score.json --grains - <a.csv").out);
    ck_assert_str_eq(
        shell_ok("head -n 1 a.csv").out,
        "cloud,onset,duration,amplitude,source,envelope,frequency,phase,speed,position,"
        "pan,azimuth,elevation,spread,distance,channel,glissando,filter,filter_frequency,"
        "filter_q,noise_seed,ratio,index,index_envelope,bandwidth,rise,fof_decay,vowel,"
        "register,bandwidth_factor,harmonics,chroma,cycles,delay,width,attack,decay,"
        "sustain,release,depth,ramp,plateau,stair,elapsed\n");
}
END_TEST

START_TEST(rows_may_come_in_any_order)
{
    write_json("score.json", "{'clouds': [{'length': 1, 'density': 300}, {'length': 1, 'rate': 8},"
                             "{'length': 1, 'rate': 4, 'pan': {'min': 0, 'max': 1}}]}");
    shell_ok("granum compile score.json -o a.csv && (head -n 1 a.csv; sed 1d a.csv | sort -r) |"
             "granum compile score.json --grains - -o b.csv");
    ck_assert(same_bytes("a.csv", "b.csv"));
}
END_TEST

static const char PLAIN[] =
    "{'clouds': [{'name': 'caf\u00E9', 'length': 1, 'rate': 1, 'frequency': 100,"
    "'source': {'type': 'fm', 'index': 7, 'ratio': 'x'}, 'envelope': 'expodec'},"
    "{'name': 'b', 'length': 1, 'rate': 1, 'source': {'partials': [1], 'name': 'organ'}}]}";

static struct outcome compile_list(const char *csv)
{
    write_json("score.json", PLAIN);
    write_bytes("list.csv", csv, strlen(csv));
    return shell("granum compile --strict score.json --grains list.csv");
}

START_TEST(what_is_missing_gets_its_default)
{
    static const char *const columns[] = {"cloud",     "source", "envelope", "duration",
                                          "frequency", "index",  "ratio",    "attack"};
    static const char *const wanted[][COUNT_OF(columns)] = {
        {"caf\u00E9", "fm", "expodec", "0.05", "440", "7", "1", "0.02"},
        {"b", "organ", "hann", "0.05", "220", "1", "1", "0.25"},
        {"caf\u00E9", "organ", "adsr", "0.05", "440", "1", "1", "0.1"},
        {"b", "fof", "hann", "0.02", "440", "1", "1", "0.25"}};
    const struct list list =
        list_parse(compile_list("onset,frequency,cloud,source,envelope\n"
                                "0,,,,\n1,220,b,,\n2,,,organ,ADSR\n3,,b,fof,\n")
                       .out);
    for (size_t row = 0; row < COUNT_OF(wanted); row++) {
        for (size_t k = 0; k < COUNT_OF(columns); k++) {
            ck_assert_str_eq(list_text(&list, columns[k], row), wanted[row][k]);
        }
    }
}
END_TEST

START_TEST(a_score_with_no_clouds_takes_any_list)
{
    write_json("score.json", "{'clouds': []}");
    write_json("list.csv", "cloud,onset,source,filter\nz,1,noise,lowpass\ny,0,noise,0\n");
    const struct list list =
        list_parse(shell_ok("granum compile score.json --grains list.csv").out);
    ck_assert_str_eq(list_text(&list, "cloud", 0), "y");
    ck_assert_str_eq(list_text(&list, "filter", 1), "2");
    ck_assert_str_ne(list_text(&list, "noise_seed", 0), list_text(&list, "noise_seed", 1));
    ASSERT_CONTAINS(shell_ok("granum check score.json --grains list.csv").out, "1.050 s");
}
END_TEST

static const char *const SPELLINGS[] = {
    "cloud,onset,pan,filter_q\ncaf\u00E9,0.5,-0.25,2\nb,1.125,1,3",
    "\xEF\xBB\xBF"
    "cloud,onset,pan,filter_q\r\ncaf\u00E9,0.5,-0.25,2\r\nb,1.125,1,3\r\n",
    "cloud,onset,pan,filter_q\rcaf\xE9,.5,-2.5E-01,2\rb,1.125,+1,3\r\x1A",
    "cloud;onset;pan;filter_q\nb;1,125;1;3\ncaf\u00E9;0,5;-0,25;2\n",
    "sep=;\ncloud;onset;pan;filter_q;;\nb;1.125;1;3;;\n;;;;;\ncaf\u00E9;0.5;\u22120.25;2;;\n",
    "cloud\tonset\tpan\tfilter_q\ncaf\u00E9\t0,5\t-0,25\t2\nb\t1,125\t1\t3\n",
    "cloud | onset | pan | filter_q\ncaf\u00E9 | 0.5 | -0.25 | 2\nb | 1.125 | 1 | 3\n",
    "\"cloud\",\"onset\",\"pan\",\"filter_q\"\n\"caf\u00E9\",\"0,5\",\"-0,25\",\"2\"\nb,\"1,125\","
    "1,3\n",
    "Grains, take 2\n\n Cloud ,ONSET,\u00A0Pan,Filter Q\n\n# a note\n caf\u00E9 ,0.5 "
    ",-0.25,2\n,,,\nb,1.125,1,3\n\n",
    "# from NumPy\n# cloud,onset,pan,filter-q\ncaf\u00E9,5.000e-01,-2.500e-01,2\nb,1.125,1,3\n",
};

START_TEST(a_list_reads_the_same_however_it_was_saved)
{
    const struct outcome outcome = compile_list(SPELLINGS[_i]);
    ck_assert_msg(outcome.status == 0, "%s", outcome.err);
    const struct list list = list_parse(outcome.out);
    ck_assert_uint_eq(list.rows, 2);
    ck_assert_str_eq(format("%s %s %s %s", list_text(&list, "cloud", 0), list_text(&list, "pan", 0),
                            list_text(&list, "onset", 1), list_text(&list, "filter_q", 1)),
                     "caf\u00E9 -0.25 1.125 3");
}
END_TEST

static const struct {
    const char *csv;
    const char *message;
} FAULTS[] = {
    {"", "1:1: error: this grain list has no \"onset\" column"},
    {"time,pan\n0,0\n", "1:1: error: this grain list has no \"onset\" column"},
    {"onset,freq\n0,1\n", "1:7: error: unknown column \"freq\"; did you mean \"frequency\"?"},
    {"onset,pan,Pan\n", "1:11: error: the column \"pan\" comes twice"},
    {"onset,remark\n0,loud\n", "1:7: warning: the column \"remark\" is no parameter"},
    {",onset\n0,0\n", "1:1: warning: this column has no name"},
    {"onset,pan\n0\n", "2:1: error: this row has 1 cell and the header has 2"},
    {"onset,pan\n0,0,5\n", "2:5: error: this row has 3 cells and the header has 2; write decimals"},
    {"onset,pan\n0,\"1\n", "2:3: error: this quote is never closed"},
    {"onset,pan\n,1\n", "2:1: error: \"\" in column \"onset\" is not a number"},
    {"onset,pan\n0,nan\n", "2:3: error: \"nan\" in column \"pan\" is not a number"},
    {"onset,pan\n0,1e999\n", "2:3: error: \"1e999\" in column \"pan\" is not a number"},
    {"onset,pan\n#N/A,0\n", "2:1: error: \"#N/A\" in column \"onset\" is not a number"},
    {"onset,pan\n#DIV/0!,0\n", "2:1: error: \"#DIV/0!\" in column \"onset\" is not a number"},
    {"onset,duration\n0,20ms\n", "2:3: error: \"20ms\" in column \"duration\" is not a number"},
    {"onset,pan\n-1,0\n", "2:1: error: \"onset\" cannot be -1"},
    {"onset,pan\n0,x\n0,2\n", "3:3: error: \"pan\" cannot be 2; keep it between -1 and 1"},
    {"onset,frequency\n0,\"1,200\"\n", "2:3: error: this could be a decimal or thousands"},
    {"onset;frequency\n0,5;1.200\n", "2:5: error: this could be a decimal or thousands"},
    {"onset;frequency\n0;1.200\n0,5;900\n", "2:3: error: this could be a decimal or thousands"},
    {"onset;frequency\n1,125;1.200\n", "2:7: error: this could be a decimal or thousands"},
    {"onset,cloud\n0,cafe\n", "2:3: error: the score has no cloud \"cafe\"; did you mean"},
    {"onset,source\n0,sqare\n", "2:3: error: the score has no source \"sqare\"; did you mean"},
    {"onset,envelope\n0,z\n", "2:3: error: the score has no envelope \"z\"; use one of: expodec"},
};

START_TEST(a_fault_in_a_list_is_pointed_to)
{
    for (size_t k = 0; k < COUNT_OF(FAULTS); k++) {
        const struct outcome outcome = compile_list(FAULTS[k].csv);
        ASSERT_CONTAINS(outcome.err, format("list.csv:%s", FAULTS[k].message));
        ck_assert_int_eq(outcome.status, 2);
        ck_assert_str_eq(outcome.out, "");
    }
}
END_TEST

START_TEST(names_stay_text)
{
    static const char *const names[][2] = {{"=1+1", "'=1+1"},     {"+a", "'+a"},
                                           {"-a", "'-a"},         {"@a", "'@a"},
                                           {"#a", "'#a"},         {" a ", "\"' a \""},
                                           {"\\u0027=a", "''=a"}, {"a,b", "\"a,b\""},
                                           {"a;=b", "\"a;=b\""},  {"\\u0022=a", "\"\"\"=a\""}};
    const char *clouds = "";
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        clouds = format(
            "%s{'name': '%s', 'length': 1, 'rate': 1, 'source': {'type': 'saw', 'name': '%s'}},",
            clouds, names[i][0], names[i][0]);
    }
    write_json("score.json", "{'clouds': [%s]}", clouds);
    shell_ok(
        "granum compile score.json -o a.csv && granum compile score.json --grains a.csv -o b.csv");
    ck_assert(same_bytes("a.csv", "b.csv"));
    for (size_t i = 0; i < COUNT_OF(names); i++) {
        ASSERT_CONTAINS(read_file("a.csv", NULL),
                        format("\n%s,0,0.05,0.1,%s,hann,", names[i][1], names[i][1]));
    }
}
END_TEST

void add_tests(TCase *tests)
{
    tcase_add_test(tests, a_list_reads_back_exactly);
    tcase_add_test(tests, rows_may_come_in_any_order);
    tcase_add_test(tests, what_is_missing_gets_its_default);
    tcase_add_test(tests, a_score_with_no_clouds_takes_any_list);
    ADD_FOR_EACH(tests, a_list_reads_the_same_however_it_was_saved, SPELLINGS);
    tcase_add_test(tests, a_fault_in_a_list_is_pointed_to);
    tcase_add_test(tests, names_stay_text);
}
