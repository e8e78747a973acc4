#include "fpga/files/waveform/partial_picture.h"

#include <fmt/core.h>

#include "fpga/base/limits.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr size_t kMostHeldBytes = size_t{32} << 20;

} // namespace

PartialPicture::PartialPicture(ReadHints hints, bool isAnalyser, EventQueue& output)
    : hints_(std::move(hints)), isAnalyser_(isAnalyser), output_(output)
{
}

void PartialPicture::put(const StreamEvent& event)
{
    const auto* end = std::get_if<End>(&event);
    if (isHolding_ && end != nullptr && end->how == End::How::Closed)
        release();
    if (isHolding_ && (end != nullptr || std::holds_alternative<Gap>(event)))
        endWindow();

    if (end != nullptr && frames_ > 0) {
        output_.push(
            End{end->how == End::How::Window ? End::How::Window : End::How::Cut,
                fmt::format("The capture holds only part of a frame, so the lines of {} are "
                            "shown as one, with zeros for what it lacks.{}{}",
                            frames_ == 1 ? "its window" : "each window",
                            end->loss.empty() ? "" : " ", end->loss)});
    } else if (!isHolding_ || end != nullptr || std::holds_alternative<Gap>(event)) {
        output_.push(event);
    } else if (const auto* describe = std::get_if<Describe>(&event)) {
        description_ = *describe->description;
        held_.push(event);
        // The rows of packets, and of pixels that run on across beats, are no lines of pixels.
        if (description_.video.height || !rows_.empty() || hasFieldPackets(hints_.bus.protocol) ||
            packing().runOnBits != 0)
            release();
    } else {
        held_.push(event);
        heldBytes_ += sizeof(event);
        if (const auto* run = std::get_if<Run>(&event))
            add(*run);
        else if (const auto* clocked = std::get_if<ClockedRun>(&event))
            add(*clocked);
        if (heldBytes_ > kMostHeldBytes)
            release();
    }
}

void PartialPicture::release()
{
    isHolding_ = false;
    while (!held_.empty())
        output_.push(held_.pop());
    held_ = {};
    rows_ = {};
}

void PartialPicture::add(const Run& run)
{
    // Intel's packets are for its decoder.
    if ((run.startsFrame() && hasSof_) || (run.user & kUser1) != 0)
        return release();
    addBeats(run.data, run.beats, run.startsFrame());
    rows_.back().isEnded = run.last;
}

void PartialPicture::add(const ClockedRun& run)
{
    const uint8_t changed =
        run.signals ^ std::exchange(signals_, run.signals).value_or(run.signals);
    sofIsDue_ |= (changed & (kVsync | kVblank)) != 0;
    if (sofIsDue_ && (hasSof_ || (!isAnalyser_ && !rows_.empty())))
        return release();
    heldBytes_ += run.data.size();
    if ((run.signals & kDataEnable) != 0)
        addBeats(run.data, run.clocks, std::exchange(sofIsDue_, false));
    else if (!rows_.empty())
        rows_.back().isEnded = true;
}

void PartialPicture::addBeats(std::span<const uint8_t> data, size_t beats, bool startsFrame)
{
    if (startsFrame)
        rows_.clear();
    hasSof_ |= startsFrame;
    if (rows_.empty() || rows_.back().isEnded)
        rows_.emplace_back();
    rows_.back().data.insert(rows_.back().data.end(), data.begin(), data.end());
    heldBytes_ += beats * description_.beatBytes();
}

/// The width in caps, else that of the longest line.
size_t PartialPicture::lineBeats() const
{
    if (hints_.width)
        return static_cast<size_t>(packing().beatsFor(*hints_.width));
    size_t bytes = 0;
    for (const Row& row : rows_)
        bytes = std::max(bytes, row.data.size());
    return bytes / description_.beatBytes();
}

unsigned PartialPicture::frameLines() const
{
    return hints_.height.value_or(static_cast<unsigned>(rows_.size()));
}

/// False where a receiver finds a frame by itself, or a fault that must not be hidden.
bool PartialPicture::needsHelp() const
{
    const size_t beats = lineBeats();
    if (packing().pixelsIn(beats) > limits::kSidePixels || rows_.size() > limits::kSidePixels ||
        uint64_t{beats} * description_.beatBytes() * frameLines() > kMostHeldBytes * 4)
        return false;
    // A raster's first picture comes before its first vsync.
    if (!isAnalyser_ && !signals_ && !(hasSof_ && rows_[0].isEnded))
        return false;
    const Row& last = rows_.back();
    // TLAST comes with a line's last beat, but data enable falls only after it.
    if (!last.isEnded && hints_.width &&
        last.data.size() >= (beats + (signals_ ? 1 : 0)) * description_.beatBytes())
        return false;
    const size_t wholeRows = rows_.size() - (last.isEnded ? 0 : 1);
    return hints_.height ? wholeRows < *hints_.height : !hasSof_ || !last.isEnded || signals_;
}

void PartialPicture::endWindow()
{
    if (!rows_.empty() && !needsHelp())
        return release();
    while (!held_.empty()) {
        StreamEvent event = held_.pop();
        if (rows_.empty() || dataOf(event) == nullptr)
            output_.push(event);
    }
    if (!rows_.empty())
        sendFrame();
    rows_.clear();
    heldBytes_ = 0;
    hasSof_ = sofIsDue_ = false;
    signals_.reset();
}

void PartialPicture::sendFrame()
{
    const size_t beats = lineBeats();
    rows_.resize(frameLines());
    StreamDescription description = description_;
    description.video.width =
        hints_.width.value_or(static_cast<unsigned>(packing().pixelsIn(beats)));
    description.video.height = frameLines();
    description.video.scan = Scan::Progressive;
    output_.push(Describe{std::make_shared<const StreamDescription>(std::move(description))});
    for (const Row& row : rows_)
        sendRow(row, beats, &row == rows_.data());
    output_.push(FrameEnd{});
    // Whatever comes next has a size of its own.
    output_.push(Describe{std::make_shared<const StreamDescription>(description_)});
    ++frames_;
}

void PartialPicture::sendRow(const Row& row, size_t beats, bool isFirst)
{
    // Only what the window cut off is filled in. A line that is wrong stays so.
    const size_t beatBytes = description_.beatBytes();
    std::vector<uint8_t> data = row.data;
    const size_t missing = beats * beatBytes - std::min(data.size(), beats * beatBytes);
    if (!row.isEnded)
        data.resize(data.size() + missing);
    else if (isFirst && !hasSof_)
        data.insert(data.begin(), missing, 0);

    if (signals_) {
        output_.push(ClockedRun{data, data.size() / beatBytes, kDataEnable});
        output_.push(ClockedRun{{}, 1, 0});
    } else {
        output_.push(
            Run{data, data.size() / beatBytes, isFirst ? kUserSof : uint8_t{0}, false, true});
    }
}

} // namespace axv
