axv_refuse.sv
axv_axil_port.sv
axv_register.sv
axv_status.sv
axv_framer.sv
axv_crc_matrix.sv
axv_frame_crc.sv
axv_monitor.sv
