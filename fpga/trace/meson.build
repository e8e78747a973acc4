fpga_sources += files()
