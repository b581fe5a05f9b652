libgranum_a_SOURCES += \
	src/syntax/csound/activity.c src/syntax/csound/activity.h \
	src/syntax/csound/arithmetic.c src/syntax/csound/arithmetic.h \
	src/syntax/csound/convert.c src/syntax/csound/convert.h \
	src/syntax/csound/directives.c \
	src/syntax/csound/document.c src/syntax/csound/document.h \
	src/syntax/csound/events.c src/syntax/csound/events.h \
	src/syntax/csound/expander.c src/syntax/csound/expander.h \
	src/syntax/csound/levels.c src/syntax/csound/levels.h \
	src/syntax/csound/lexer.c src/syntax/csound/lexer.h \
	src/syntax/csound/outline.c src/syntax/csound/outline.h \
	src/syntax/csound/phrases.c src/syntax/csound/phrases.h \
	src/syntax/csound/score.c src/syntax/csound/score.h \
	src/syntax/csound/section.c src/syntax/csound/section.h \
	src/syntax/csound/text_cursor.c src/syntax/csound/text_cursor.h \
	src/syntax/csound/timeline.c src/syntax/csound/timeline.h \
	src/syntax/csv/clock_time.c src/syntax/csv/clock_time.h \
	src/syntax/csv/csv.c src/syntax/csv/csv.h \
	src/syntax/csv/heading.c src/syntax/csv/heading.h \
	src/syntax/csv/list_header.c \
	src/syntax/csv/list_reader.c src/syntax/csv/list_reader.h \
	src/syntax/csv/list_writer.c src/syntax/csv/list_writer.h \
	src/syntax/csv/sensor_table.c src/syntax/csv/sensor_table.h \
	src/syntax/expression.c src/syntax/expression.h \
	src/syntax/gen_tables.c src/syntax/gen_tables.h \
	src/syntax/json/accumulate.c \
	src/syntax/json/ambisonic.c \
	src/syntax/json/cache.c \
	src/syntax/json/clouds.c \
	src/syntax/json/control_input.h \
	src/syntax/json/curves.c \
	src/syntax/json/defines.c \
	src/syntax/json/envelopes.c \
	src/syntax/json/evolve.c \
	src/syntax/json/file_constants.c \
	src/syntax/json/folders.c src/syntax/json/folders.h \
	src/syntax/json/forms.c \
	src/syntax/json/gen.c \
	src/syntax/json/gestures.c \
	src/syntax/json/includes.c \
	src/syntax/json/launches.c \
	src/syntax/json/likes.c \
	src/syntax/json/midi_files.c \
	src/syntax/json/motions.c \
	src/syntax/json/note_lists.c \
	src/syntax/json/note_table.c \
	src/syntax/json/notes.c \
	src/syntax/json/picked_values.c \
	src/syntax/json/picker_checks.c \
	src/syntax/json/picker_draft.h \
	src/syntax/json/pickers.c \
	src/syntax/json/pieces.h \
	src/syntax/json/read_ahead.c src/syntax/json/read_ahead.h \
	src/syntax/json/reader.h \
	src/syntax/json/recordings.c src/syntax/json/recordings.h \
	src/syntax/json/reverb.c \
	src/syntax/json/scalars.c \
	src/syntax/json/scales.c \
	src/syntax/json/scanner.c src/syntax/json/scanner.h \
	src/syntax/json/score.c src/syntax/json/score.h \
	src/syntax/json/sensor_expression.c \
	src/syntax/json/sensor_files.c \
	src/syntax/json/sources.c \
	src/syntax/json/speakers.c \
	src/syntax/json/streamer_cloud.c \
	src/syntax/json/stretch.c \
	src/syntax/json/target_log.c \
	src/syntax/json/targets.c \
	src/syntax/json/tempo.c \
	src/syntax/json/timeline.c \
	src/syntax/json/traps.c src/syntax/json/traps.h \
	src/syntax/json/tree.c src/syntax/json/tree.h \
	src/syntax/json/triggers.c \
	src/syntax/json/values.c \
	src/syntax/json/variants.c \
	src/syntax/midi/events.c src/syntax/midi/events.h \
	src/syntax/midi/midi.c src/syntax/midi/midi.h \
	src/syntax/osc/osc_log.c src/syntax/osc/osc_log.h \
	src/syntax/osc/osc_writer.c src/syntax/osc/osc_writer.h \
	src/syntax/osc/streamer.c src/syntax/osc/streamer.h \
	src/syntax/request.h \
	src/syntax/scala.c src/syntax/scala.h
