#pragma once

#include <array>
#include <memory>
#include <vector>

#include "fpga/stream/event_queue.h"

namespace axv {

/// Finds RGB that is packed without padding, as four pixels in three beats of 32 bits. It holds the
/// stream back until the length of a line, or else the first frame, has shown which it is.
class PackingProbe : public StreamSource {
public:
    /// `known` is what the caps fix.
    PackingProbe(StreamSource& input, const VideoHints& known, Reporter& reporter)
        : input_(input), known_(known), reporter_(reporter)
    {
    }

    /// Whether the `properties` and the video leave that open.
    static bool isNeeded(const BusSettings& properties, const StreamDescription& description,
                         const VideoHints& known);

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    /// False once it has seen enough.
    bool look(const Run& run);
    void compareBytes();
    bool isPacked() const;

    StreamSource& input_;
    VideoHints known_;
    Reporter& reporter_;
    std::shared_ptr<const StreamDescription> given_;
    EventQueue held_;
    bool isLooking_ = true;

    std::vector<uint8_t> line_;
    size_t lineBytes_ = 0;
    size_t heldBytes_ = 0;
    unsigned lines_ = 0;
    /// How much the bytes differ from those 1 to 4 before them.
    std::array<uint64_t, 5> roughness_{};
    bool changesWithinPixels_ = false; // Where pixels are three bytes.
};

} // namespace axv
