#include "fpga/cores/kit/remap_model.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"

namespace axv {

namespace {

constexpr size_t kBlockBeats = 256;
constexpr size_t kLongestLine = 8192;
constexpr unsigned kWidestSample = 8;

/// To the packing kernels, a beat is a group of grey samples, which lie elsewhere on each side.
Repacker packerFor(const Remap& remap, size_t inputBytes, size_t outputBytes, size_t beats)
{
    const auto rowOf = [](size_t bytes) {
        const auto beat = static_cast<unsigned>(bytes);
        return RowLayout{.groupBytes = beat, .wordBytes = beat};
    };
    RowLayout from = rowOf(inputBytes);
    RowLayout to = rowOf(outputBytes);
    uint16_t x = 0;
    for (const BitField& field : remap) {
        for (unsigned done = 0; done < field.bits; done += kWidestSample) {
            const auto bits = static_cast<uint8_t>(std::min(field.bits - done, kWidestSample));
            if (field.source) {
                from.samples.push_back({Component::Y, x, 0, bits, *field.source + done});
                to.samples.push_back({Component::Y, x++, 0, bits, field.offset + done});
            } else if (field.ones) {
                to.samples.push_back({Component::Filler, 0, 0, bits, field.offset + done});
            }
        }
    }
    from.groupPixels = to.groupPixels = x;
    return {Layout{.rows = {from}}, Layout{.rows = {to}}, static_cast<unsigned>(beats * x)};
}

} // namespace

RemapModel::RemapModel(const Remap& remap, size_t inputBytes)
    : remap_(remap), inputBytes_(inputBytes), outputBytes_(ceilDiv(widthOf(remap), 8)),
      packer_(packerFor(remap, inputBytes_, outputBytes_, kBlockBeats)),
      lastBlock_(kBlockBeats * inputBytes_)
{
}

Flow RemapModel::put(const StreamEvent& event)
{
    if (const auto* run = std::get_if<Run>(&event)) {
        Run converted = *run;
        converted.data = remapped(run->data, run->beats);
        return output_.put(converted);
    }
    const auto* clocked = std::get_if<ClockedRun>(&event);
    if (clocked == nullptr || clocked->data.empty())
        return output_.put(event);
    return output_.put(
        ClockedRun{remapped(clocked->data, clocked->clocks), clocked->clocks, clocked->signals});
}

std::span<const uint8_t> RemapModel::remapped(std::span<const uint8_t> data, size_t beats)
{
    if (data.size() != beats * inputBytes_)
        throw Error(ErrorKind::Format, "The converter takes beats of {}, but was sent one of {}.",
                    counted(inputBytes_, "byte"), data.size() / beats);

    if (remap_.size() == 1 && remap_[0].source == 0U && remap_[0].bits == inputBytes_ * 8)
        return data;
    // A length that comes twice is the line's, and is worth a packer of its own.
    if (std::exchange(lastBeats_, beats) == beats && beats != lineBeats_ && beats > kBlockBeats &&
        beats <= kLongestLine) {
        linePacker_ = packerFor(remap_, inputBytes_, outputBytes_, beats);
        lineBeats_ = beats;
    }
    beats_.resize(std::max(beats_.size(), roundUp(beats, kBlockBeats) * outputBytes_));
    if (beats == lineBeats_) {
        linePacker_->repackLine({data.data()}, {beats_.data()}, 0);
        return std::span(beats_).first(beats * outputBytes_);
    }
    for (size_t first = 0; first < beats; first += kBlockBeats) {
        std::span<const uint8_t> block = data.subspan(first * inputBytes_);
        if (block.size() < lastBlock_.size()) {
            std::ranges::copy(block, lastBlock_.begin());
            block = lastBlock_;
        }
        packer_.repackLine({block.data()}, {&beats_[first * outputBytes_]}, 0);
    }
    return std::span(beats_).first(beats * outputBytes_);
}

} // namespace axv
