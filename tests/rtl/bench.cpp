#include "tests/rtl/bench.h"

#include <algorithm>
#include <cstring>

#include "fpga/base/error.h"
#include "fpga/pattern/pattern_generator.h"

namespace axv::test {

namespace {

constexpr Nanoseconds kAxiPeriod{10};
constexpr unsigned kLongestTransfer = 100; // Clocks.

void clearAbove(unsigned bits, uint8_t* bytes)
{
    if (bits % 8 != 0)
        bytes[bits / 8] &= static_cast<uint8_t>(lowBits(bits % 8));
}

std::string toString(const Beat& beat)
{
    return fmt::format("{} user={:#x} last={}", beat.hex(), beat.user, beat.last);
}

} // namespace

uint64_t Port::get() const
{
    uint64_t number = 0;
    std::memcpy(&number, value, std::min(size(), sizeof number));
    return number;
}

void Port::set(uint64_t number) const
{
    setBytes({reinterpret_cast<const uint8_t*>(&number), sizeof number});
}

Bytes Port::bytes() const
{
    const auto* first = static_cast<const uint8_t*>(value);
    return {first, first + size()};
}

void Port::setBytes(std::span<const uint8_t> bytes) const
{
    std::memset(value, 0, size());
    std::memcpy(value, bytes.data(), std::min(size(), bytes.size()));
    clearAbove(bits, static_cast<uint8_t*>(value));
}

unsigned Design::parameter(const std::string& parameter, unsigned byDefault) const
{
    const std::string key = " " + parameter + "=";
    const size_t at = name.find(key);
    return at == std::string::npos
               ? byDefault
               : static_cast<unsigned>(std::stoul(name.substr(at + key.size())));
}

std::ostream& operator<<(std::ostream& out, const Design& design)
{
    return out << design.name;
}

std::vector<Design>& allDesigns()
{
    static std::vector<Design> designs;
    return designs;
}

std::vector<Design> designsOf(const std::string& core)
{
    std::vector<Design> designs = allDesigns();
    std::erase_if(designs, [&](const Design& design) { return !design.name.starts_with(core); });
    return designs;
}

Bytes Dice::bits(unsigned count)
{
    Bytes bytes(ceilDiv(count, 8));
    for (uint8_t& byte : bytes)
        byte = static_cast<uint8_t>(word());
    clearAbove(count, bytes.data());
    return bytes;
}

BusFormat DesignTest::bus(const BusSettings& settings)
{
    const auto format = static_cast<StreamFormat>(parameter("VIDEO_FORMAT", 2));
    return BusFormat::resolve(
        settings.orElse({.pixelsPerClock = parameter("PIXELS_PER_CLOCK", 1)}),
        planarLayout(familyOf(format).value(), parameter("COMPONENT_WIDTH", 8)));
}

testing::AssertionResult beginsWith(const Beats& seen, const Beats& expected)
{
    if (expected.empty())
        return testing::AssertionFailure() << "nothing was expected";
    const auto [ours, theirs] =
        std::mismatch(seen.begin(), seen.end(), expected.begin(), expected.end());
    if (theirs == expected.end())
        return testing::AssertionSuccess();
    return testing::AssertionFailure()
           << "beat " << theirs - expected.begin() << " of " << expected.size() << " is "
           << (ours == seen.end() ? "missing" : toString(*ours)) << ", not " << toString(*theirs);
}

VideoTiming randomTiming(Dice& dice, unsigned step, unsigned widthStep)
{
    const auto polarity = [&] { return dice.chance(50) ? Polarity::High : Polarity::Low; };
    VideoTiming timing{.width = widthStep * dice.between(32 / widthStep, 60 / widthStep),
                       .horizontal = {step * dice.between(0, 5), step * dice.between(1, 5),
                                      step * dice.between(3, 6)},
                       .interlaced = dice.chance(40),
                       .hsyncPolarity = polarity(),
                       .vsyncPolarity = polarity()};
    timing.height = timing.fields() * dice.between(6, 9);
    timing.vsyncLine = dice.between(1, 3);
    for (unsigned field = 0; field < timing.fields(); ++field)
        timing.vertical[field].lines = {timing.vsyncLine - 1 + dice.between(0, 2),
                                        dice.between(1, 3), dice.between(1, 3)};
    if (timing.interlaced && dice.chance(70))
        timing.vertical[1].syncOffset = timing.htotal() / 2 / step * step;
    return timing;
}

std::vector<Bytes> drawLines(const BusFormat& bus, unsigned width, unsigned height,
                             const PatternSettings& settings, uint64_t frame)
{
    PatternGenerator generator(bus.layout(), width, height, {});
    std::vector<Bytes> lines(height, Bytes(bus.beatsPerLine(width) * bus.beatBytes()));
    for (unsigned y = 0; y < height; ++y)
        generator.drawLine(settings, frame, y, {lines[y].data()});
    return lines;
}

ClockDomain::ClockDomain(Top& top, const std::string& clock, const std::string& enable, Dice& dice)
    : top_(top), clock_(top[clock]), enable_(top[enable]), dice_(dice)
{
    clock_.set(0);
}

void ClockDomain::tick()
{
    const bool counts = pausePercent == 0 || !dice_.chance(pausePercent);
    enable_.set(counts ? 1 : 0);
    clock_.set(0);
    top_.evaluate();
    for (size_t i = 0; counts && i < before.size(); ++i)
        before[i]();
    clock_.set(1);
    top_.evaluate();
    ++clocks_;
    for (size_t i = 0; counts && i < after.size(); ++i)
        after[i]();
}

void ClockDomain::run(unsigned clocks)
{
    for (; clocks > 0; --clocks)
        tick();
}

void ClockPair::tick()
{
    for (; streamLead < videoPeriod; streamLead += streamPeriod)
        stream.tick();
    streamLead -= videoPeriod;
    video.tick();
}

void ClockPair::run(unsigned videoClocks)
{
    for (; videoClocks > 0; --videoClocks)
        tick();
}

StreamPorts::StreamPorts(const Top& top, const std::string& prefix)
    : data(top[prefix + "_tdata"]), valid(top[prefix + "_tvalid"]), ready(top[prefix + "_tready"]),
      user(top[prefix + "_tuser"]), last(top[prefix + "_tlast"])
{
}

Beat StreamPorts::beat() const
{
    return {data.bytes(), static_cast<uint8_t>(user.get()), last.high()};
}

void StreamPorts::set(const Beat& beat) const
{
    data.setBytes(beat.data);
    user.set(beat.user);
    last.set(beat.last ? 1 : 0);
}

Sender::Sender(const Top& top, ClockDomain& clock, Dice& dice) : ports_(top, "s_axis_video")
{
    ports_.valid.set(0);
    clock.before.emplace_back([this] {
        if (!offering_ || !ports_.ready.high())
            return;
        queue_.pop_front();
        offering_ = false;
    });
    clock.after.emplace_back([this, &dice] {
        if (offering_)
            return;
        offering_ = !queue_.empty() && !dice.chance(idlePercent);
        ports_.valid.set(offering_ ? 1 : 0);
        if (offering_)
            return ports_.set(queue_.front());
        for (const Port& port : {ports_.data, ports_.user, ports_.last})
            port.set(dice.word());
    });
}

void Sender::abandon()
{
    queue_.clear();
    offering_ = false;
    ports_.valid.set(0);
}

Receiver::Receiver(const Top& top, ClockDomain& clock, const std::string& reset, bool resetLevel,
                   Dice& dice)
    : ports_(top, "m_axis_video")
{
    ports_.ready.set(1);
    clock.before.emplace_back([this, &clock, resetPort = top[reset], resetLevel] {
        const std::optional<Beat> waited = std::exchange(waiting_, std::nullopt);
        if (resetPort.high() == resetLevel)
            return;
        if (waited && !(ports_.valid.high() && ports_.beat() == *waited))
            ADD_FAILURE() << "A beat did not wait for TREADY, at clock " << clock.clocks();
        if (ports_.valid.high() && ports_.ready.high()) {
            beats.push_back(ports_.beat());
            clocks.push_back(clock.clocks());
        } else if (ports_.valid.high()) {
            waiting_ = ports_.beat();
        }
    });
    clock.after.emplace_back(
        [this, &dice] { ports_.ready.set(dice.chance(stallPercent) ? 0 : 1); });
}

AxiMaster::AxiMaster(const Top& top, ClockDomain& clock, Dice& dice)
    : top_(top), clock_(clock), dice_(dice)
{
    for (const char* name : {"awvalid", "wvalid", "bready", "arvalid", "rready"})
        port(name).set(0);
}

void AxiMaster::reset()
{
    top_["aresetn"].set(0);
    clock_.tick();
    top_["aresetn"].set(1);
    clock_.tick();
}

uint32_t AxiMaster::read(uint32_t offset)
{
    port("araddr").set(offset);
    port("arvalid").set(1);
    for (unsigned clocks = 0; clocks < kLongestTransfer && !port("arready").high(); ++clocks)
        clock_.tick();
    clock_.tick();
    port("arvalid").set(0);
    port("araddr").set(dice_.word());
    return takeResponse("r");
}

void AxiMaster::write(uint32_t offset, uint32_t value, unsigned strobes)
{
    port("awaddr").set(offset);
    port("wdata").set(value);
    port("wstrb").set(strobes);
    // Address and data come in either order.
    port(dice_.chance(50) ? "awvalid" : "wvalid").set(1);
    clock_.run(dice_.between(0, 2));
    port("awvalid").set(1);
    port("wvalid").set(1);
    for (unsigned clocks = 0; clocks < kLongestTransfer && !port("awready").high(); ++clocks)
        clock_.tick();
    EXPECT_TRUE(port("wready").high());
    clock_.tick();
    for (const char* name : {"awvalid", "wvalid"})
        port(name).set(0);
    for (const char* name : {"awaddr", "wdata", "wstrb"})
        port(name).set(dice_.word());
    takeResponse("b");
}

uint32_t AxiMaster::takeResponse(const std::string& channel)
{
    for (unsigned clocks = 0; clocks < kLongestTransfer; ++clocks) {
        const bool ready = dice_.chance(70);
        const bool taken = ready && port(channel + "valid").high();
        const auto word = static_cast<uint32_t>(port("rdata").get());
        EXPECT_EQ(port(channel + "resp").get(), 0U);
        port(channel + "ready").set(ready ? 1 : 0);
        clock_.tick();
        if (taken)
            return word;
    }
    throw Error(ErrorKind::Device, "The core never raised {}valid.", channel);
}

WaitResult AxiMaster::wait(Nanoseconds timeout)
{
    const Port& irq = top_["irq"];
    for (const Nanoseconds deadline = now() + timeout; !irq.high(); clock_.tick()) {
        if (now() >= deadline)
            return WaitResult::Expired;
    }
    return WaitResult::Done;
}

Nanoseconds AxiMaster::now() const
{
    return static_cast<int64_t>(clock_.clocks()) * kAxiPeriod;
}

WaitResult AxiMaster::sleep(Nanoseconds duration)
{
    delay(duration);
    return WaitResult::Done;
}

void AxiMaster::delay(Nanoseconds duration)
{
    clock_.run(static_cast<unsigned>(duration / kAxiPeriod));
}

} // namespace axv::test
