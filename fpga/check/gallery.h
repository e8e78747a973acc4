#pragma once

#include <cstddef>
#include <memory>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "fpga/check/rectangle.h"
#include "fpga/stream/fault.h"
#include "fpga/video/colorimetry.h"
#include "fpga/video/frame.h"

namespace axv {

/// Pictures of one frame, small enough for a page.
struct Exhibit {
    struct Picture {
        std::string caption;
        Rectangle window; // The part of the frame that it shows.
        std::string png;  // In base 64.
    };

    /// Empty for a drawing that stands for no one fault.
    std::optional<Fault> fault;
    std::vector<Picture> pictures;
    /// The same pictures around the fault's pixel, if it has one.
    std::vector<Picture> closeUps;
    std::optional<Rectangle> mark;
};

/// The pictures of a report: the first faults of each kind. Under 8.5 MB for any run, and
/// cheap to copy.
class Gallery {
public:
    struct Terms {
        unsigned tolerance = 0;
        unsigned firstPixel = 0; // Those before it were not compared.
        Colorimetry colorimetry;
        std::span<const Rectangle> ignored;
    };

    bool wants(const Fault& fault) const;
    /// `expected` is null if there is no reference.
    void add(const Fault& fault, const ConstFrameView& received, const ConstFrameView* expected,
             const Terms& terms);
    /// The one picture of a capture, which has its faults drawn in.
    void addDrawing(const std::string& caption, const ConstFrameView& picture,
                    Colorimetry colorimetry);

    const std::vector<std::shared_ptr<const Exhibit>>& exhibits() const { return exhibits_; }

private:
    void keep(Exhibit exhibit);

    std::vector<std::shared_ptr<const Exhibit>> exhibits_;
    size_t bytes_ = 0;
};

} // namespace axv
