// axivideo-guardian BOARD CHANNEL. Only the class Guardian starts it.

#include <algorithm>
#include <array>
#include <csignal>
#include <cstring>
#include <fstream>
#include <map>
#include <thread>

#include <sys/socket.h>

#include "fpga/backend/uio/guardian.h"
#include "fpga/backend/uio/uio_core.h"
#include "fpga/base/text.h"
#include "fpga/design/board_file.h"

namespace axv {

namespace {

constexpr int kSocket = 3;

void answer(std::string_view text)
{
    ::send(kSocket, text.data(), text.size(), MSG_NOSIGNAL);
}

/// Nothing that is meant for the owner, its group or its terminal may end the guardian.
void detach()
{
    for (int number = 1; number < NSIG; ++number)
        (void)std::signal(number, SIG_IGN);
    const pid_t child = ::fork();
    if (child < 0)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot fork");
    if (child > 0)
        ::_exit(0);
    ::setsid();
    std::ofstream("/proc/self/oom_score_adj") << -1000;
}

Endpoint channelCalled(const Design& design, const std::string& name)
{
    for (const Endpoint at : design.endpoints()) {
        if (design.channelAt(at).name == name)
            return at;
    }
    throw Error(ErrorKind::Settings, "{} no longer has {}.", quote(design.path), quote(name));
}

class Watch : private Reporter {
public:
    Watch(const std::string& board, const std::string& channel)
        : design_(readDesign(board)), channel_(channelCalled(design_, channel)),
          nodes_(listUioNodes()), node_(nodeOf(design_, channel_, nodes_)),
          wasOperating_(Machine().isOperating())
    {
    }

    void run()
    {
        answer(kGuardianAgrees);
        while (obey())
            answer(kGuardianAgrees);
        // An FPGA that is being loaded has no DMA, and would answer no read.
        if (buffers_.empty() || (wasOperating_ && !Machine().isOperating()))
            return;
        try {
            halt();
        } catch (const std::exception&) {
            // It may write again once its clock is back. Another try might meet another bitstream.
            for (;;)
                ::pause();
        }
    }

private:
    struct Held {
        UniqueFd dmaBuf;
        uint64_t bytes = 0;
    };

    void fault(const Fault& /*fault*/) override {}

    /// False once the owner has gone.
    bool obey()
    {
        GuardianOrder order;
        iovec content{&order, sizeof order};
        alignas(cmsghdr) std::array<char, CMSG_SPACE(sizeof(int))> control{};
        msghdr message{.msg_iov = &content,
                       .msg_iovlen = 1,
                       .msg_control = control.data(),
                       .msg_controllen = control.size()};
        if (TEMP_FAILURE_RETRY(::recvmsg(kSocket, &message, 0)) <= 0)
            return false;
        if (order.kind == GuardianOrder::Kind::Leave) {
            buffers_.clear();
        } else if (order.kind == GuardianOrder::Kind::Drop) {
            buffers_.erase(order.buffer.start);
        } else if (const cmsghdr* header = CMSG_FIRSTHDR(&message)) {
            int fd = -1;
            std::memcpy(&fd, CMSG_DATA(header), sizeof fd);
            buffers_[order.buffer.start] = {UniqueFd(fd), order.buffer.bytes};
        } else {
            answer("It has no room for another descriptor.");
        }
        return true;
    }

    void halt()
    {
        // The owner's locks may outlast its socket for a moment.
        constexpr unsigned kTriesForLocks = 100;
        for (unsigned tries = 0;; ++tries) {
            try {
                Waiter waiter;
                UioLines lines(design_, nodes_, *this);
                UioCore core(design_, channel_, node_, lines, waiter);
                design_.instanceAt(channel_).core->haltLeftover(core.claimed(), channel_.channel);
                return;
            } catch (const Error& error) {
                if (error.kind() != ErrorKind::Busy)
                    throw;
            }
            if (tries >= kTriesForLocks && !fillsOurBuffers())
                return; // Its new owner has halted it.
            std::this_thread::sleep_for(std::chrono::milliseconds(10));
        }
    }

    bool fillsOurBuffers() const
    {
        if (design_.specAt(channel_).output != Port::Memory)
            return false;
        UioRegisters registers(node_);
        const auto address =
            design_.instanceAt(channel_).core->writeAddress(registers, channel_.channel);
        return address && std::ranges::any_of(buffers_, [&address](const auto& each) {
                   return *address - each.first < each.second.bytes;
               });
    }

    Design design_;
    Endpoint channel_;
    std::vector<UioNode> nodes_;
    UioNode node_;
    bool wasOperating_;
    std::map<uint64_t, Held> buffers_; // By address.
};

} // namespace

} // namespace axv

int main(int count, char** arguments)
{
    try {
        if (count != 3) {
            fmt::print(stderr, "The plugin starts this program by itself.\n");
            return 2;
        }
        axv::detach();
        axv::Watch(arguments[1], arguments[2]).run();
        return 0;
    } catch (const std::exception& error) {
        axv::answer(error.what());
        return 1;
    }
}
