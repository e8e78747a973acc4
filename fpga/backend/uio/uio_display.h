#pragma once

#include "fpga/backend/raster/mode_choice.h"
#include "fpga/backend/uio/uio_sender.h"
#include "fpga/cores/vtc/driver.h"

namespace axv {

/// A read channel into Video Out, with the timing generator that makes its raster.
class UioDisplay : public UioSender {
public:
    UioDisplay(const Board& board, const OutputRoute& route, const Settings& settings, Host host);
    ~UioDisplay() override;

    std::vector<VideoHints> wishes() const override { return modes_.wishes(); }
    void configure(const VideoFormat& format) override;

private:
    ModeChoice modes_;
    VtcDriver generator_;
    std::optional<VideoTiming> timing_;
};

} // namespace axv
