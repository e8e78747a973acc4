#include "fpga/inspect/stream_analyser.h"

#include <fmt/core.h>

#include "fpga/transport/raster_reader.h"

namespace axv::cli {

namespace {

constexpr uint64_t kExamplesOfAKind = 3;
constexpr uint64_t kFewestBeatsToLookStuck = 8;
/// A stream with neither SOF nor metapacket in this much is not held back to wait for one.
constexpr uint64_t kMostBytesBeforeSof = uint64_t{2} << 20;

/// Nothing here waits, and a Waiter costs a descriptor.
Waiter& idleWaiter()
{
    static Waiter waiter;
    return waiter;
}

std::string nameOf(intel::PacketKind kind)
{
    constexpr std::array kNames{
        "image_information", "end_of_field", "timestamp", "register_update", "commit",
        "reserved",          "user"};
    return kNames[static_cast<size_t>(kind)];
}

} // namespace

/// Leaves what it has measured behind, since the decoder may drop it at any change of protocol.
class StreamAnalyser::RasterWitness : public RasterReader {
public:
    RasterWitness(StreamSource& input, Options options, Waiter& waiter, Findings& findings)
        : RasterReader(input, std::move(options), waiter), findings_(findings)
    {
    }
    ~RasterWitness() override { findings_.raster = seenTiming(); }
    RasterWitness(const RasterWitness&) = delete;
    RasterWitness& operator=(const RasterWitness&) = delete;

private:
    Findings& findings_;
};

StreamAnalyser::StreamAnalyser(Findings known, const Request& request,
                               FramingAnalyser::Traits traits, const Timeline& timeline,
                               Report& report)
    : findings_(std::move(known)), request_(request), timeline_(timeline), report_(report),
      waiter_(idleWaiter()), framing_(request, traits, findings_, [this](Fault fault, Place place) {
          record(std::move(fault), place.at);
      })
{
    const auto readRaster = [this](Protocol protocol, StreamSource& raster) {
        RasterReader::Options options{
            protocol, request_.bus.pixelsPerClock,
            [this](const StreamDescription& description) {
                return planReception(request_.bus, request_.video, description).bus;
            },
            [this](const VideoTiming& timing) {
                if (findings_.timing)
                    findings_.note(fmt::format("The timing changes to {}.", toString(timing)));
                findings_.timing = findings_.timing.value_or(timing);
            }};
        findings_.protocol = protocol;
        return std::make_unique<RasterWitness>(raster, std::move(options), waiter_, findings_);
    };
    decoder_.emplace(feed_, request.bus, waiter_, static_cast<Reporter&>(*this), readRaster);
    decoder_->expect(request.video);
}

void StreamAnalyser::take(const StreamEvent& event, TimeSpan seen)
{
    tally(event);
    // Decoders hold events back and drop some, but pass every note on in its place.
    feed_.push(BackendNote{.stampLog = firstMark_ + marks_.size()});
    marks_.push_back(seen);
    feed_.push(event);
    for (StreamEvent plain; decoder_->next(plain, {}) == Flow::Ok;)
        takePlain(plain);
    if (std::holds_alternative<End>(event))
        decoder_.reset();
}

void StreamAnalyser::tally(const StreamEvent& event)
{
    if (const auto* run = std::get_if<Run>(&event)) {
        findings_.beats += run->beats;
        findings_.sof += run->startsFrame() ? 1 : 0;
        findings_.eol += run->last ? 1 : 0;
        if (run->beatBytes() >= 2)
            tallyMetapackets(*run);
        if (findings_.sof == 0 && bytesBeforeSof_ < kMostBytesBeforeSof &&
            (bytesBeforeSof_ += run->data.size()) >= kMostBytesBeforeSof)
            feed_.timeOutOnce();
    } else if (const auto* clocks = std::get_if<ClockedRun>(&event)) {
        const bool active = (clocks->signals & kDataEnable) != 0;
        findings_.isClocked = true;
        findings_.beats += active ? clocks->clocks : 0;
        findings_.eol += std::exchange(wasActive_, active) && !active ? 1 : 0;
    } else if (const auto* describe = std::get_if<Describe>(&event)) {
        findings_.dataWidth = describe->description->bus.tdataWidth;
    } else if (std::holds_alternative<Gap>(event)) {
        splitter_ = {};
        wasActive_ = false;
    }
}

void StreamAnalyser::tallyMetapackets(Run run)
{
    while (run.beats > 0) {
        const auto piece = splitter_.take(run);
        if (const auto* received = std::get_if<intel::ReceivedPacket>(&piece))
            ++findings_.metapackets[nameOf(received->packet.kind())];
    }
}

void StreamAnalyser::takePlain(const StreamEvent& event)
{
    if (const auto* mark = std::get_if<BackendNote>(&event)) {
        for (; firstMark_ <= mark->stampLog; ++firstMark_, marks_.pop_front())
            seen_ = marks_.front();
        return;
    }
    if (const auto* run = std::get_if<Run>(&event)) {
        plainSof_ += run->startsFrame() ? 1 : 0;
        plainBeats_ += run->beats;
        sawSetBit_ = sawSetBit_ || std::any_of(run->data.begin(), run->data.end(),
                                               [](uint8_t byte) { return byte != 0; });
    } else if (const auto* describe = std::get_if<Describe>(&event)) {
        const Protocol protocol = describe->description->bus.protocol;
        if (isIntel(protocol) || hasFieldPackets(protocol))
            findings_.protocol = protocol;
    } else if (std::holds_alternative<End>(event)) {
        conclude();
    }
    framing_.take(event, seen_);
}

/// TLAST ends metapackets too, and clocked video has SOF only once it is decoded.
void StreamAnalyser::conclude()
{
    if (findings_.protocol != Protocol::IntelFull)
        findings_.metapackets.clear();
    for (const auto& [kind, count] : findings_.metapackets)
        findings_.eol -= std::min(count, findings_.eol);
    if (findings_.isClocked || hasFieldPackets(findings_.protocol))
        findings_.sof = plainSof_;
    if (findings_.isClocked || findings_.beats < kFewestBeatsToLookStuck)
        return;
    if (findings_.sof == findings_.beats)
        findings_.note(
            "TUSER[0] is high on every beat, so each starts a frame. It may be stuck, or "
            "not be SOF.");
    const bool fitsGivenSize = request_.video.width && findings_.counts.empty();
    if (findings_.eol == findings_.beats && !fitsGivenSize)
        findings_.note("TLAST is high on every beat, so each ends a line. It may be stuck.");
}

void StreamAnalyser::announce(const std::string& text)
{
    // The decoders speak to the user of an element.
    findings_.note(text.substr(0, text.find(" Caps and properties")));
}

void StreamAnalyser::record(Fault fault, Moment at)
{
    fault.stream = findings_.name;
    fault.details.emplace_back(timeline_.noun, at);
    fault.details.emplace_back("at", timeline_.name(at));
    report_.add(fault);
    if (findings_.counts[fault.kind]++ < kExamplesOfAKind || fault.detail("field") != nullptr)
        findings_.examples.emplace_back(at, std::move(fault));
}

} // namespace axv::cli
