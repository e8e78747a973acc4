#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string>
#include <utility>
#include <vector>

#include "fpga/backend/rtl/checkpoints.h"
#include "fpga/backend/rtl/harness/protocol.h"
#include "fpga/base/child_process.h"

namespace axv {

/// These two throw as if a simulator could not be started.
std::pair<UniqueFd, UniqueFd> socketPair(int type);

class SharedStatus {
public:
    SharedStatus();

    /// For a simulator's kStatusFd.
    int fd() const { return file_.get(); }
    const harness::Status& operator*() const { return *status_; }
    const harness::Status* operator->() const { return status_.get(); }

private:
    UniqueFd file_;
    std::unique_ptr<const harness::Status, void (*)(const harness::Status*)> status_;
};

/// A built design, running in a process of its own. One thread may send while another receives.
class Simulator {
public:
    struct Received {
        harness::Message kind;
        std::span<const uint8_t> body; // Valid until the next receive().
        uint32_t agent;
    };

    /// `waves` is a descriptor to write, or -1. The design's own files are looked for in `folders`.
    /// With `checkpoints`, waves are left to those.
    Simulator(const std::string& program, int waves, const std::vector<std::string>& folders,
              std::shared_ptr<Checkpoints> checkpoints = nullptr);
    ~Simulator();
    Simulator(const Simulator&) = delete;
    Simulator& operator=(const Simulator&) = delete;

    /// Waits for as long as the simulator is busy: the receiving thread judges whether it hangs.
    /// What a simulator that has ended is sent is lost, since that thread will say why.
    Flow send(harness::Message kind, std::span<const uint8_t> body, Waiter& waiter,
              uint32_t agent = 0);

    /// From now on `other` is sent the same.
    void mirrorTo(Simulator& other) { mirror_ = &other; }

    /// A message that has arrived whole, if there is one. Never waits.
    std::optional<Received> receive();
    /// Waits until more has arrived or been printed. Flow::End once nothing more can.
    Flow wait(Waiter& waiter, Timeout timeout);
    /// The whole lines that it has printed since the last call; with `all`, any rest too.
    std::vector<std::string> takePrinted(bool all);
    /// Ends the simulation, and waits until it has closed any waves.
    void stop();
    /// After Flow::End: as in "was killed by signal 11".
    std::string failure() { return process_->failure(); }

    const harness::Status& status() const { return *status_; }

private:
    Flow sendWhole(const harness::Header& header, std::span<const uint8_t> body, Waiter& waiter);

    UniqueFd socket_;
    SharedStatus status_;
    std::shared_ptr<Checkpoints> checkpoints_;
    Simulator* mirror_ = nullptr;
    std::optional<ChildProcess> process_;
    bool writesWaves_;
    bool printing_ = true;
    std::string printed_;
    std::vector<uint8_t> received_;
    size_t begin_ = 0;
    size_t end_ = 0;
};

/// A message's body, for a structure of the protocol.
template <typename Value>
std::span<const uint8_t> bodyOf(const Value& value)
{
    return {reinterpret_cast<const uint8_t*>(&value), sizeof(value)};
}

} // namespace axv
