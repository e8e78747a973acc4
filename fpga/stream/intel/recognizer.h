#pragma once

#include <chrono>
#include <memory>
#include <optional>

#include "fpga/stream/event_queue.h"
#include "fpga/stream/intel/packet_splitter.h"

namespace axv::intel {

/// Names the protocol of a stream whose description does not, where its beats show one: the full
/// variant by an image information or end-of-field packet, and the lite one by F0 and F1 in turn.
/// It holds such a stream back until it knows, or until the second SOF.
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
        PacketSplitter splitter;
        std::optional<uint8_t> firstSof; // Its TUSER.
        uint64_t bytes = 0;
        Clock::time_point firstBeatAt;
    };

    Flow look(StreamEvent& event, Timeout timeout);
    /// Empty until it can tell. Auto for neither.
    std::optional<Protocol> judge(Run run);
    void conclude(StreamEvent& event, Protocol protocol);

    StreamSource& input_;
    Waiter& waiter_;
    Reporter& reporter_;
    std::optional<Survey> survey_;
    EventQueue held_;
};

} // namespace axv::intel
