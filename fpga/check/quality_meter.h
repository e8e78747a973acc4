#pragma once

#include <optional>
#include <span>
#include <vector>

#include "fpga/check/planar_strips.h"
#include "fpga/check/quality_kernels.h"
#include "fpga/check/regions.h"
#include "fpga/video/row_mask.h"

namespace axv {

/// In dB, and infinite for no error. The error is of samples whose peak is 1.
double psnrOf(double meanSquaredError);

/// How like two pictures are.
struct Quality {
    unsigned greatestError = 0;
    double meanSquaredError = 0; // Over all samples, each against its own peak.
    std::optional<double> ssim;

    double psnr() const { return psnrOf(meanSquaredError); }
};

/// Measures PSNR and SSIM as FFmpeg's filters of those names do, in any layout.
class QualityMeter {
public:
    /// The rectangles are never compared.
    QualityMeter(const Layout& layout, unsigned width, unsigned height,
                 std::vector<Rectangle> ignored);

    /// Leaves out the first pixels of each line as well. Throws if nothing remains.
    void startAt(unsigned firstPixel);
    /// Adds to the rectangles.
    void ignore(const Rectangle& area);
    /// Whether what is compared has room for a window of SSIM.
    bool hasWindows() const;

    /// Never allocates.
    Quality measure(const ConstFrameView& left, const ConstFrameView& right, bool withSsim);
    /// Whether a sample is off by more than `tolerance`, in the first `lines` of every `period`.
    /// Both are 2, 4 or 8, though the period may be a higher power of two.
    bool differ(const ConstFrameView& left, const ConstFrameView& right, unsigned tolerance,
                unsigned lines = PlanarStrips::kLines, unsigned period = PlanarStrips::kLines);

private:
    /// One component. Its blocks start at the corner of what is compared, as they would in a crop.
    struct Plane {
        std::vector<std::vector<Columns>> rows;
        uint64_t samples = 0;
        unsigned left = 0;
        unsigned top = 0;
        unsigned blocks = 0;
        std::vector<std::vector<Columns>> windowRows;
        uint64_t windows = 0;
        std::vector<float> blockSums; // Of two rows of blocks.

        // Of the pictures in hand.
        SampleErrors errors;
        double ssim = 0;
        unsigned blockRows = 0;

        BlockSums sumsOf(unsigned blockRow);
    };

    void plan();
    static void planWindows(Plane& plane, std::span<const Rectangle> ignored, unsigned width);
    SampleErrors packedErrors(const ConstFrameView& left, const ConstFrameView& right) const;
    SampleErrors planeErrors(size_t index, unsigned first, unsigned count) const;
    void addWindows(size_t index, unsigned lines);
    Quality sumUp(bool withSsim) const;

    unsigned width_;
    unsigned height_;
    size_t colours_;
    std::vector<Rectangle> ignored_;
    unsigned firstPixel_ = 0;
    PlanarStrips left_;
    PlanarStrips right_;
    std::vector<Plane> planes_;
    /// Where every sample is a byte and all are compared, errors need no unpacking.
    bool isWhole_ = false;
    std::vector<RowMask> masks_;
    std::vector<const uint8_t*> maskBytes_; // Null for a full one.
};

} // namespace axv
