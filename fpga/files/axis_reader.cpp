#include "fpga/files/axis_reader.h"

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/files/end_marks.h"

namespace axv {

namespace {

using axis::Kind;
using axis::RecordHeader;

End decodeEnd(uint8_t flags, std::string_view payload)
{
    if ((flags & axis::kCut) != 0)
        return {End::How::Cut, fmt::format("The recorded stream was cut: {}", quote(payload))};
    return {(flags & axis::kUnmarked) != 0 ? End::How::Unmarked : End::How::Closed, {}};
}

} // namespace

Flow AxisReader::next(StreamEvent& event, Timeout timeout)
{
    if (finished_)
        return Flow::End;
    std::optional<StreamEvent> found;
    if (end_)
        found = *end_;
    while (!found) {
        Flow flow = file_.require(sizeof(RecordHeader), timeout);
        const bool atHeader = flow == Flow::Ok && file_.bytes().starts_with(axis::kMagic);
        if (flow == Flow::Ok && (mark_ || (atHeader && lacksEnd_))) {
            if (!mark_ || mark_->how == End::How::Cut) {
                earlierFileIsCut_ = true;
                found = Gap{};
            }
            mark_.reset();
            lacksEnd_ = false;
        } else if (flow == Flow::Ok) {
            // A header may come again, where files were joined.
            flow = atHeader ? readFileHeader(timeout) : readRecord(found, timeout);
        }
        if (flow == Flow::End)
            found = salvageOrEnd();
        else if (flow != Flow::Ok)
            return flow;
    }
    event = std::move(*found);
    finished_ = std::holds_alternative<End>(event);
    return Flow::Ok;
}

Flow AxisReader::readFileHeader(Timeout timeout)
{
    if (const Flow flow = file_.require(axis::kFileHeaderBytes, timeout); flow != Flow::Ok)
        return flow;
    const auto version = load<uint32_t>(file_.bytes().substr(axis::kMagic.size()));
    if (version == 0)
        refuse("its format version is 0");
    if (version > axis::kVersion)
        throw Error(ErrorKind::Data,
                    "{} has format version {}, and this axivideo reads up to version {}. Use a "
                    "newer axivideo.",
                    file_.name(), version, axis::kVersion);
    file_.consume(axis::kFileHeaderBytes);
    lacksEnd_ = true;
    return Flow::Ok;
}

Flow AxisReader::readRecord(std::optional<StreamEvent>& event, Timeout timeout)
{
    const auto header = load<RecordHeader>(file_.bytes());
    if (header.check != header.expectedCheck())
        refuse("a record's header fails its check");
    if (header.length > axis::kPayloadBytes)
        refuse(fmt::format("a record of {} bytes is past the limit of 1 MiB", header.length));

    const size_t size = sizeof(header) + header.length;
    if (const Flow flow = file_.require(size, timeout); flow != Flow::Ok)
        return flow;
    event = decode(header, file_.bytes().substr(sizeof(header), header.length));
    file_.consume(size);
    return Flow::Ok;
}

std::optional<StreamEvent> AxisReader::decode(const RecordHeader& header, std::string_view payload)
{
    switch (header.kind) {
    case Kind::Describe:
        return decodeDescription(payload);
    case Kind::Beats:
    case Kind::Clocks:
        return decodeData(header, payload);
    case Kind::IdleClocks:
        return decodeIdleClocks(header.flags, payload);
    case Kind::FrameStart:
        return decodeFrameStart(header.flags, payload);
    case Kind::FrameEnd:
        return FrameEnd{};
    case Kind::Silence:
        return Silence{checkedTime(load<int64_t>(payload))};
    case Kind::Gap:
        return Gap{};
    case Kind::End:
        mark_ = decodeEnd(header.flags, payload);
        break;
    }
    return std::nullopt;
}

Describe AxisReader::decodeDescription(std::string_view payload)
{
    auto description = std::make_shared<StreamDescription>();
    try {
        *description = parseDescription(payload);
    } catch (const Error& error) {
        throw Error(error.kind(), "{}, byte {}: {}", file_.name(), file_.offset(), error.what());
    }
    beatBytes_ = description->beatBytes();
    if (beatBytes_ == 0)
        refuse("the description has no tdata-width");
    return {std::move(description)};
}

StreamEvent AxisReader::decodeData(const RecordHeader& header, std::string_view payload) const
{
    if (beatBytes_ == 0)
        refuse("data comes before any description");
    if (payload.empty() || payload.size() % beatBytes_ != 0)
        refuse(fmt::format("a record of {} is not whole beats of {}",
                           counted(payload.size(), "byte"), counted(beatBytes_, "byte")));

    const std::span data(reinterpret_cast<const uint8_t*>(payload.data()), payload.size());
    const size_t count = payload.size() / beatBytes_;
    if (header.kind == Kind::Clocks)
        return ClockedRun{data, count, static_cast<uint8_t>(header.flags & axis::kSignals)};
    return Run{data, count, static_cast<uint8_t>(header.flags & axis::kFirstUser),
               (header.flags & axis::kLaterUser1) != 0, (header.flags & axis::kLast) != 0};
}

ClockedRun AxisReader::decodeIdleClocks(uint8_t flags, std::string_view payload) const
{
    if (beatBytes_ == 0)
        refuse("clocks come before any description");
    const auto clocks = load<uint32_t>(payload);
    if (clocks == 0 || clocks > axis::kIdleClocks)
        refuse(fmt::format("a record of {} clocks is outside the limits of 1 to {}", clocks,
                           axis::kIdleClocks));
    return {{}, clocks, static_cast<uint8_t>(flags & axis::kSignals)};
}

FrameStart AxisReader::decodeFrameStart(uint8_t flags, std::string_view payload) const
{
    const auto times = load<axis::FrameTimes>(payload);
    FrameStart start;
    if ((flags & axis::kHasTime) != 0)
        start.time = Nanoseconds(times.time);
    if ((flags & axis::kHasDuration) != 0)
        start.duration = checkedTime(times.duration);
    if ((flags & axis::kHasField) != 0)
        start.field = (flags & axis::kBottomField) != 0 ? Field::Bottom : Field::Top;
    return start;
}

/// The bytes have run out: gives the whole beats of a record that was cut, else the end.
StreamEvent AxisReader::salvageOrEnd()
{
    const std::string_view rest = file_.bytes();
    if (mark_ && rest.empty())
        return earlierFileIsCut_ ? End{End::How::Cut, cutBeforeJoin(file_.name())} : *mark_;

    end_ = End{End::How::Cut,
               fmt::format("{} stops after {}, {}: whatever came next is lost.", file_.name(),
                           counted(file_.offset() + rest.size(), "byte"),
                           rest.empty() ? "without an end record" : "in the middle of a record")};
    if (beatBytes_ == 0 || rest.size() < sizeof(RecordHeader) + beatBytes_)
        return *end_;
    auto header = load<RecordHeader>(rest);
    if (header.kind == Kind::Beats)
        header.flags &= axis::kFirstUser | axis::kLaterUser1;
    else if (header.kind != Kind::Clocks)
        return *end_;
    const std::string_view payload = rest.substr(sizeof(header));
    return decodeData(header, payload.substr(0, payload.size() / beatBytes_ * beatBytes_));
}

/// Bytes past the value are left for a later writer to define.
template <typename Value>
Value AxisReader::load(std::string_view bytes) const
{
    Value value{};
    if (bytes.size() < sizeof(value))
        refuse("a record is too short for its kind");
    std::memcpy(&value, bytes.data(), sizeof(value));
    return value;
}

Nanoseconds AxisReader::checkedTime(int64_t nanoseconds) const
{
    if (nanoseconds < 0)
        refuse("a duration is negative");
    return Nanoseconds(nanoseconds);
}

void AxisReader::refuse(std::string_view damage) const
{
    throw Error(ErrorKind::Data, "{} is damaged at byte {}: {}.", file_.name(), file_.offset(),
                damage);
}

} // namespace axv
