cli_sources += files('command.cpp', 'framing_study.cpp', 'inspection.cpp', 'loose_lines.cpp',
                     'picture.cpp', 'printing.cpp', 'sheet.cpp', 'stream_study.cpp', )
