#pragma once

#include <memory>
#include <vector>

#include "fpga/video/frame.h"
#include "fpga/video/row_packer.h"

namespace axv {

class Workers;

/// Moves pictures from one layout to another of the same colour family: memory to bus, bus to
/// memory, or memory to memory.
class Repacker {
public:
    /// repack() uses `threads` of them, as Workers counts them.
    Repacker(const Layout& from, const Layout& to, unsigned width, Stores stores = Stores::Cached,
             unsigned threads = 1);

    void repack(const ConstFrameView& from, const FrameView& to) const;

    /// Writes the rows of the band that line `y` completes. Unless needsBothLines(), it reads only
    /// the source rows of that line and the band's chroma. With Stores::Streaming, follow the last
    /// line with finishStreamingStores().
    void repackLine(const ConstBand& from, const Band& to, unsigned y) const;

    /// True if the second line of a band reads a source row of the first.
    bool needsBothLines() const;
    /// True if both layouts are the same bytes, so that a buffer can pass without a copy.
    bool isCopy() const;

private:
    struct Row {
        RowPacker packer;
        unsigned dueLine;
        bool readsEarlierLine;
    };

    void repackLines(const ConstFrameView& from, const FrameView& to, unsigned begin,
                     unsigned end) const;

    unsigned bandLines_;
    bool samePlanes_;
    std::vector<Row> rows_;
    std::shared_ptr<Workers> workers_; // None for one thread.
};

/// How best to write whole frames of this size: past the cache if they would not stay in it.
Stores storesFor(const Layout& layout, unsigned width, unsigned height);

} // namespace axv
