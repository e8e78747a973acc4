#include "fpga/backend/uio/uio_lines.h"

#include <thread>
#include <utility>

#include "fpga/backend/uio/core_nodes.h"
#include "fpga/backend/uio/linux_line.h"
#include "fpga/backend/uio/range_lock.h"
#include "fpga/backend/uio/uio_core.h"
#include "fpga/base/text.h"
#include "fpga/design/gpio_lines.h"

namespace axv {

namespace {

/// Others keep these locks for one change of a register, or for one pulse.
template <typename Attempt>
void awaitTurn(const std::string& what, Attempt&& attempt)
{
    for (int tries = 0; !attempt(); ++tries) {
        if (tries == 10'000)
            throw Error(ErrorKind::Busy, "{} is busy: another process does not let go of it.",
                        what);
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
}

/// All who rely on a reset share a lock, and only one who can have that alone may pulse it.
class SharedLine : public GpioLine {
public:
    SharedLine(RangeLock lock, unsigned number, std::string what, Reporter& reporter)
        : lock_(std::move(lock)), range_(lineRange(number)), what_(std::move(what)),
          reporter_(reporter)
    {
    }

    void holdInReset(bool held) override
    {
        if (held && lock_.take(range_)) {
            set(false);
            isPulsing_ = true;
        } else if (held) {
            if (!std::exchange(hasAnnounced_, true))
                reporter_.announce(what_ +
                                   " also resets cores that are in use, so it is not pulsed.");
        } else if (std::exchange(isPulsing_, false)) {
            set(true);
            rely();
        } else {
            rely();
            set(true);
        }
    }

protected:
    const std::string& what() const { return what_; }
    bool othersRely() const { return lock_.obstacleIn(range_).has_value(); }

private:
    void rely()
    {
        awaitTurn(what_, [this] { return lock_.share(range_); });
    }

    RangeLock lock_;
    ByteRange range_;
    std::string what_;
    Reporter& reporter_;
    bool isPulsing_ = false;
    bool hasAnnounced_ = false;
};

class KernelLine : public SharedLine {
public:
    KernelLine(const LinuxLine::Place& place, std::string title, Reporter& reporter)
        : SharedLine(RangeLock(place.chip), place.offset, std::move(title), reporter), line_(place)
    {
    }

    void set(bool high) override
    {
        // Linux gives a line to one user, who keeps a reset high for the rest.
        if (!line_.set(high) && !(high && othersRely()))
            throw busy();
    }

    bool isHigh() override
    {
        if (const auto high = line_.level())
            return *high;
        throw busy();
    }

private:
    Error busy() const
    {
        return {ErrorKind::Busy, "{} is busy: a driver or a process has it. gpioinfo says which.",
                what()};
    }

    LinuxLine line_;
};

class MappedLine : public SharedLine {
public:
    MappedLine(const Design& design, const CoreLine& line, const UioNode& node,
               LineDirection direction, std::string title, Reporter& reporter)
        : SharedLine(RangeLock(node), line.number, std::move(title), reporter), line_(line),
          registers_(node)
    {
        identify(design, line.core, registers_);
        if (direction == LineDirection::Input) {
            const RangeLock turn = takeTurn();
            line_.driver->listen(registers_, line_.number);
        }
    }

    void set(bool high) override
    {
        const RangeLock turn = takeTurn();
        line_.driver->drive(registers_, line_.number, high);
    }
    bool isHigh() override { return line_.driver->isHigh(registers_, line_.number); }

private:
    RangeLock takeTurn() const
    {
        RangeLock lock(registers_.node());
        awaitTurn(what(), [&lock] { return lock.take(kUpdateRange); });
        return lock;
    }

    CoreLine line_;
    UioRegisters registers_;
};

} // namespace

std::string UioLines::describe(const std::string& name) const
{
    for (const Endpoint at : design_.endpoints()) {
        for (const LineKey& key : lineKeysOf(design_, at)) {
            if (key.name == name)
                return fmt::format("The {} {} of {}", key.key, quote(name),
                                   design_.instanceAt(at).name);
        }
    }
    return "The GPIO line " + quote(name);
}

GpioLine& UioLines::line(const std::string& name, LineDirection direction)
{
    const auto own = findCoreLine(design_, name, direction);
    std::unique_ptr<GpioLine>& made =
        lines_[own ? fmt::format("{}:{}", design_.instanceAt(own->core).name, own->number) : name];
    if (made)
        return *made;

    const std::string what = describe(name);
    if (!own)
        made = std::make_unique<KernelLine>(LinuxLine::find(name, what), what, reporter_);
    else if (const auto chip = gpioChipOf(design_, own->core))
        made = std::make_unique<KernelLine>(
            LinuxLine::Place{*chip, own->driver->linuxOffset(own->number)}, what, reporter_);
    else
        made = std::make_unique<MappedLine>(design_, *own, nodeOf(design_, own->core, nodes_),
                                            direction, what, reporter_);
    return *made;
}

} // namespace axv
