#include "fpga/stream/injector.h"

#include <algorithm>
#include <numeric>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/limits.h"

namespace axv {

namespace {

using Kind = Injection::Kind;

constexpr Fraction kUsualRate{30, 1};

[[noreturn]] void refuse(const Injection& injection, const std::string& reason)
{
    throw Error(ErrorKind::Settings, "inject cannot cause {} in frame {}: {}.",
                nameIn(kInjectionNames, injection.kind), injection.frame, reason);
}

} // namespace

Injector::Injector(std::vector<Injection> injections, Reporter& reporter)
    : injections_(std::move(injections)), reporter_(reporter)
{
}

bool Injector::intercept(const StreamEvent& event)
{
    if (nextInjection_ == injections_.size() && output_.empty())
        return false;

    const auto* run = std::get_if<Run>(&event);
    const bool marksStart = std::holds_alternative<FrameStart>(event);
    const bool startsFrame = marksStart || (run != nullptr && run->startsFrame() && !awaitingSof_);
    const bool partOfFrame =
        run != nullptr || marksStart || std::holds_alternative<FrameEnd>(event);
    const bool notice =
        std::holds_alternative<Fault>(event) || std::holds_alternative<BackendNote>(event);
    if (partOfFrame)
        awaitingSof_ = marksStart;
    if (startsFrame || (!partOfFrame && !notice))
        release(std::holds_alternative<Gap>(event) && start_);
    if (startsFrame) {
        const uint64_t frame = nextFrame_++;
        holding_ =
            nextInjection_ < injections_.size() && injections_[nextInjection_].frame == frame;
    }

    if (const auto* describe = std::get_if<Describe>(&event))
        description_ = describe->description;
    if (std::holds_alternative<End>(event) && nextInjection_ < injections_.size())
        reporter_.warn(fmt::format("inject names frame {}, but the stream ended after {}.",
                                   injections_[nextInjection_].frame,
                                   counted(nextFrame_, "frame")));

    if (holding_ && partOfFrame)
        hold(event);
    else if (!output_.empty())
        output_.push(event);
    else
        return false;
    return true;
}

void Injector::hold(const StreamEvent& event)
{
    if (const auto* start = std::get_if<FrameStart>(&event)) {
        start_ = *start;
    } else if (const auto* run = std::get_if<Run>(&event)) {
        if (lines_.empty() || lines_.back().flags.last)
            lines_.push_back({{}, {.user = run->user, .laterUser1 = run->laterUser1}});
        Line& line = lines_.back();
        line.data.insert(line.data.end(), run->data.begin(), run->data.end());
        line.flags.beats += run->beats;
        line.flags.last = run->last;
        if (line.flags.beats > limits::kSidePixels ||
            lines_.size() * uint64_t{line.data.size()} > limits::kFrameBytes)
            refuse(injections_[nextInjection_], "it does not end within the size limits");
    } else {
        end_ = std::get<FrameEnd>(event);
        release(false);
    }
}

void Injector::release(bool interrupted)
{
    if (!std::exchange(holding_, false))
        return;

    unsigned copies = 1;
    for (; nextInjection_ < injections_.size() && injections_[nextInjection_].frame < nextFrame_;
         ++nextInjection_) {
        // A frame that was interrupted is lost anyway, and may lack the line to be changed.
        if (!lines_.empty() && !interrupted)
            apply(injections_[nextInjection_], copies);
    }
    for (unsigned copy = 0; copy < copies; ++copy) {
        if (start_)
            output_.push(*start_);
        for (Line& line : lines_) {
            line.flags.data = line.data;
            output_.push(line.flags);
        }
        if (end_)
            output_.push(*end_);
    }
    start_.reset();
    lines_.clear();
    end_.reset();
}

void Injector::apply(const Injection& injection, unsigned& copies)
{
    switch (injection.kind) {
    case Kind::EolEarly:
    case Kind::EolLate: {
        Line& line = lineFor(injection);
        const size_t beatBytes = line.data.size() / line.flags.beats;
        if (injection.kind == Kind::EolEarly && line.flags.beats == 1)
            refuse(injection, "the line has only one beat");
        line.flags.beats =
            injection.kind == Kind::EolLate ? line.flags.beats + 1 : line.flags.beats - 1;
        line.data.resize(line.flags.beats * beatBytes);
        break;
    }
    case Kind::SofEarly:
        if (lines_.size() == 1)
            refuse(injection, "it has only one line");
        lines_.pop_back();
        break;
    case Kind::SofLate:
        lines_.push_back(lines_.back());
        lines_.back().flags.user &= kUser1;
        break;
    case Kind::NoSof:
        lines_.front().flags.user &= kUser1;
        break;
    case Kind::NoEol:
        for (Line& line : lines_)
            line.flags.last = false;
        break;
    case Kind::NoData:
        output_.push(Silence{frameTime()});
        [[fallthrough]];
    case Kind::FrameDropped:
        copies = 0;
        break;
    case Kind::FrameRepeated:
        ++copies;
        break;
    case Kind::BitFlip:
        flipBit(lineFor(injection));
        break;
    }
}

Injector::Line& Injector::lineFor(const Injection& injection)
{
    if (injection.line >= lines_.size())
        refuse(injection, fmt::format("it has {}, so there is no line {}",
                                      counted(lines_.size(), "line"), injection.line));
    return lines_[static_cast<size_t>(injection.line)];
}

/// The top bit of a component in mid-line, since a low one might be padding that nobody reads.
void Injector::flipBit(Line& line) const
{
    const BusSettings& bus = description_->bus;
    const size_t width =
        bus.componentWidth != 0 ? bus.componentWidth : std::min(8U, bus.tdataWidth);
    // Every line has luma, and every RGB format green.
    const size_t slot = bus.componentOrder.find_first_of("yg");
    const size_t beatBytes = line.data.size() / line.flags.beats;
    size_t top = (slot == std::string::npos ? 1 : slot + 1) * width;
    if (!bus.pixelLayout.empty()) {
        const PixelLayout layout = parsePixelLayout(bus.pixelLayout);
        const size_t slots = toString(layout.order).find_first_of("yg") + 1;
        top = std::accumulate(layout.widths.data(), layout.widths.data() + slots, size_t{0});
    }
    const size_t bit = std::min(top, beatBytes * 8) - 1;
    line.data[line.flags.beats / 2 * beatBytes + bit / 8] ^= static_cast<uint8_t>(1U << (bit % 8));
}

Nanoseconds Injector::frameTime() const
{
    if (start_ && start_->duration)
        return *start_->duration;
    const Fraction rate = description_->video.rate.value_or(kUsualRate);
    return timeOfFrame(1, rate.isZero() ? kUsualRate : rate);
}

Flow InjectingSink::put(const StreamEvent& event)
{
    if (!injector_.intercept(event))
        return output_.put(event);

    Flow flow = Flow::Ok;
    for (EventQueue& queue = injector_.output(); !queue.empty();) {
        const StreamEvent next = queue.pop();
        if (flow == Flow::Ok)
            flow = output_.put(next);
    }
    return flow;
}

Flow InjectingSource::next(StreamEvent& event, Timeout timeout)
{
    while (injector_.output().empty()) {
        const Flow flow = input_.next(event, timeout);
        if (flow != Flow::Ok || !injector_.intercept(event))
            return flow;
    }
    event = injector_.output().pop();
    return Flow::Ok;
}

} // namespace axv
