axv_refuse.sv
axv_skid.sv
axv_synchronizer.sv
axv_fifo_side.sv
axv_async_fifo.sv
axv_video_in.sv
