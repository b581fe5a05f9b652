libgranum_a_SOURCES += \
	src/syntax/csv.c src/syntax/csv.h \
	src/syntax/expression.c src/syntax/expression.h \
	src/syntax/list_reader.c src/syntax/list_reader.h \
	src/syntax/list_writer.c src/syntax/list_writer.h \
	src/syntax/osc_log.c src/syntax/osc_log.h \
	src/syntax/osc_writer.c src/syntax/osc_writer.h \
	src/syntax/request.h \
	src/syntax/sensor_table.c src/syntax/sensor_table.h \
	src/syntax/streamer.c src/syntax/streamer.h
