libgranum_a_SOURCES += \
	src/syntax/expression.c src/syntax/expression.h \
	src/syntax/request.h
