#pragma once

#include <string>
#include <vector>

#include "fpga/stream/description.h"
#include "fpga/stream/framing_checker.h"

namespace axv {

/// How a receiver reads a stream, as far as that can be known without looking at its beats.
struct ReceivePlan {
    BusFormat bus;
    /// The memory format to use if left free.
    const PixelFormat* natural = nullptr;
    /// The bits of each component that hold video.
    unsigned depth = 8;
    /// Rate and scan are always set. A side that is missing must be measured.
    VideoHints video;
    /// The lines between SOFs, by the stream's own account.
    std::optional<unsigned> sentLines;
    /// Caps set another rate than the stream's, so its timestamps do not apply.
    bool retimed = false;
    /// Caps, and nothing else, say that most of each beat is padding.
    bool mostlyPadding = false;
    /// The bits of each beat that hold video by the stream's own account, or 0 if it gives none.
    unsigned sentBits = 0;
    /// What had to be guessed, as phrases.
    std::vector<std::string> guesses;

    /// Every memory format of the stream's family, those that lose the least first.
    std::vector<const PixelFormat*> candidates() const;
    /// What the user should be warned of if the stream is read into `pixels`; often nothing.
    std::string lossIn(const PixelFormat& pixels) const;

    Fraction fieldRate() const;
    /// The sides that need no measuring, with 0 for the others.
    FrameExtent knownExtent() const;
    /// The same on the wire: the beats of a packet, and the packets of a field.
    FrameExtent packetExtent() const;
    /// Empty if a side is neither known nor `measured`.
    std::optional<ProgrammedSize> sizeGiven(std::optional<FrameExtent> measured) const;
};

/// Takes, in this order, `properties` and what downstream has `fixed`, then the description, then
/// guesses from the width of TDATA. Throws where they cannot be reconciled.
ReceivePlan planReception(const BusSettings& properties, const VideoHints& fixed,
                          const StreamDescription& description);

/// The properties over the description, without what they make untrue of it.
StreamDescription overridden(const BusSettings& properties, StreamDescription description);

/// The memory format that holds such video with the least loss.
const PixelFormat& naturalFormat(ColorFamily family, bool alpha, unsigned depth);

/// The width of TDATA that properties and caps call for, or 0 if they leave it open.
unsigned impliedTdataWidth(const BusSettings& properties, const VideoHints& fixed);

} // namespace axv
