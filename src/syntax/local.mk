libgranum_a_SOURCES += \
	src/syntax/csv.c src/syntax/csv.h \
	src/syntax/expression.c src/syntax/expression.h \
	src/syntax/list_reader.c src/syntax/list_reader.h \
	src/syntax/list_writer.c src/syntax/list_writer.h \
	src/syntax/request.h
