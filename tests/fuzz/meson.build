# tests/fuzz/run builds these with libFuzzer and the sanitizers. Here they are only kept compiling.
static_library('fuzzers',
  files(
    'board_fuzzer.cpp',
    'checksums_fuzzer.cpp',
    'handoff_fuzzer.cpp',
    'properties_fuzzer.cpp',
    'registers_fuzzer.cpp',
    'script_fuzzer.cpp',
    'stream_file_fuzzer.cpp',
  ),
  dependencies: fpga_dep,
  override_options: test_options,
)
