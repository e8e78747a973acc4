#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>

#include "fpga/stream/fault.h"
#include "fpga/video/video_format.h"

namespace axv::intel {

/// Judges the control bits of a full raster that may start anywhere, and have any origin.
/// The lengths of its syncs and porches are a RasterMeter's to judge.
class RasterRules {
public:
    /// `scan` is the described one, if any.
    explicit RasterRules(std::optional<Scan> scan = {});

    /// Takes pixels that have the same control bits; just one if that starts or ends anything.
    /// Returns the first rule that they break.
    std::optional<Fault> take(uint8_t control, size_t pixels);

    /// The pictures that have begun.
    uint64_t pictures() const { return pictures_; }

private:
    void judgeEdges(uint8_t control);
    void startFrame();
    void startPicture(bool secondField);
    void judgeFieldOrder(bool secondField);
    void endLine();
    void broke(Fault fault);

    std::optional<bool> describedAsInterlaced_;
    std::optional<uint8_t> last_;
    std::optional<Fault> fault_;

    std::optional<uint64_t> x_; // Empty until a line has been seen to start.
    std::optional<uint64_t> linePixels_;
    std::optional<uint64_t> lastLinePixels_;
    unsigned pulsesInLine_ = 0;

    uint64_t pictures_ = 0;
    bool pictureIsDue_ = false;
    unsigned startsSincePicture_ = 0;
    std::optional<bool> lastWasSecond_;
    bool alternates_ = false;
};

} // namespace axv::intel
