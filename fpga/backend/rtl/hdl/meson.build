primitive_texts = []
foreach name : ['altera.sv', 'xilinx_clocks.sv', 'xilinx_io.sv', 'xpm_cdc.sv', 'xpm_fifo.sv', 'xpm_memory.sv']
  primitive_texts += 'R"model(' + import('fs').read('primitives' / name) + ')model"'
endforeach

fpga_sources += configure_file(
  input: 'primitives.cpp.in',
  output: 'primitives.cpp',
  configuration: {'TEXT': '\n'.join(primitive_texts)},
)

fpga_sources += files(
  'elaborator.cpp',
  'entity_module.cpp',
  'ghdl_netlist.cpp',
  'row.cpp',
  'source_index.cpp',
  'tokens.cpp',
  'top_choice.cpp',
  'verilog_scan.cpp',
  'vhdl_scan.cpp',
  'vhdl_text.cpp',
  'vhdl_translator.cpp',
  'wrapper.cpp',
)
