#pragma once

#include <optional>
#include <string>
#include <vector>

#include "fpga/stream/intel/image_info.h"

namespace axv::intel {

/// Throws if no video can be what `picture` says, whatever the bus.
void checkPossible(const Picture& picture);

/// Turns image information into a description of the stream.
///
/// The packet leaves the bus itself out: pixels in parallel, and the number and width of symbols.
/// Those come from the properties, else from the sender's description, else from the width of TDATA
/// and the length of a line.
class ImageDescriber {
public:
    struct Result {
        StreamDescription description;
        std::vector<std::string> guesses; // As phrases.
    };

    explicit ImageDescriber(BusSettings properties) : properties_(std::move(properties)) {}

    /// What the stream says of itself outside its packets. They overrule it.
    void setGiven(const StreamDescription& given);
    const StreamDescription& given() const { return given_; }

    /// `lineBeats` is the length of the first line, or 0 if that has no end. Throws if no video
    /// can be what `info` says, before allocating anything for it.
    Result describe(const ImageInfo& info, uint64_t lineBeats);

private:
    std::vector<BusFormat> busesFor(const Picture& picture, const Layout& video) const;
    BusFormat chooseBus(const Picture& picture, const Layout& video, uint64_t lineBeats,
                        std::vector<std::string>& guesses) const;
    const PixelFormat* choosePixels(const Picture& picture, const BusFormat& bus,
                                    std::vector<std::string>& guesses) const;
    VideoHints describeVideo(const ImageInfo& info, const PixelFormat& pixels) const;

    BusSettings properties_;
    StreamDescription given_;
    std::optional<BusFormat> lastBus_;
};

} // namespace axv::intel
