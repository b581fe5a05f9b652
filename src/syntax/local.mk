libgranum_a_SOURCES += \
	src/syntax/csound/arithmetic.c src/syntax/csound/arithmetic.h \
	src/syntax/csound/convert.c src/syntax/csound/convert.h \
	src/syntax/csound/directives.c \
	src/syntax/csound/document.c src/syntax/csound/document.h \
	src/syntax/csound/events.c src/syntax/csound/events.h \
	src/syntax/csound/expander.c src/syntax/csound/expander.h \
	src/syntax/csound/levels.c src/syntax/csound/levels.h \
	src/syntax/csound/lexer.c src/syntax/csound/lexer.h \
	src/syntax/csound/outline.c src/syntax/csound/outline.h \
	src/syntax/csound/parts.c src/syntax/csound/parts.h \
	src/syntax/csound/passage.c src/syntax/csound/passage.h \
	src/syntax/csound/phrases.c src/syntax/csound/phrases.h \
	src/syntax/csound/score.c src/syntax/csound/score.h \
	src/syntax/csound/section.c src/syntax/csound/section.h \
	src/syntax/csound/timeline.c src/syntax/csound/timeline.h \
	src/syntax/csv.c src/syntax/csv.h \
	src/syntax/expression.c src/syntax/expression.h \
	src/syntax/gen_tables.c src/syntax/gen_tables.h \
	src/syntax/list_reader.c src/syntax/list_reader.h \
	src/syntax/list_writer.c src/syntax/list_writer.h \
	src/syntax/osc_log.c src/syntax/osc_log.h \
	src/syntax/osc_writer.c src/syntax/osc_writer.h \
	src/syntax/request.h \
	src/syntax/sensor_table.c src/syntax/sensor_table.h \
	src/syntax/streamer.c src/syntax/streamer.h
