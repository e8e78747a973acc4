#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "fpga/stream/avalon/packet_watch.h"
#include "fpga/stream/event_queue.h"
#include "fpga/stream/intel/packet_splitter.h"

namespace axv {

/// Names the protocol of a stream whose description does not, where its beats show one: Intel's
/// full variant by an image information or end-of-field packet, the lite one by F0 and F1 in turn,
/// and Avalon-ST Video by a control packet. It holds such a stream back until it knows, which is by
/// the second SOF unless each is a packet's.
class Recognizer : public StreamSource {
public:
    Recognizer(StreamSource& input, Waiter& waiter, Reporter& reporter)
        : input_(input), waiter_(waiter), reporter_(reporter)
    {
    }

    Flow next(StreamEvent& event, Timeout timeout) override;
    std::string whySilent() const override { return input_.whySilent(); }

private:
    using Clock = std::chrono::steady_clock;

    struct Survey {
        std::shared_ptr<const StreamDescription> description;
        bool mayBeIntel = false;
        bool mayBeAvalon = true;
        avalon::PacketWatch watch;
        intel::PacketSplitter splitter;
        std::optional<uint8_t> firstSof; // Its TUSER.
        uint64_t bytes = 0;
        Clock::time_point firstBeatAt;
    };

    Flow look(StreamEvent& event, Timeout timeout);
    /// Empty until it can tell. Auto for none of them.
    std::optional<Protocol> judge(const Run& run);
    std::optional<Protocol> judgeIntel(Run run);
    void conclude(StreamEvent& event, Protocol protocol);

    StreamSource& input_;
    Waiter& waiter_;
    Reporter& reporter_;
    std::optional<Survey> survey_;
    EventQueue held_;
};

} // namespace axv
