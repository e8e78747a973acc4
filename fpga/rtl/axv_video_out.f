axv_skid.sv
axv_delay.sv
axv_synchronizer.sv
axv_fifo_side.sv
axv_async_fifo.sv
axv_raster.sv
axv_video_out_lock.sv
axv_video_out.sv
