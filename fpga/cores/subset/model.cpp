#include "fpga/cores/subset/model.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv::subset {

namespace {

constexpr size_t kBlockBeats = 256;
constexpr unsigned kWidestSample = 8;

/// To the packing kernels, a beat is a group of grey samples, which lie elsewhere on each side.
Repacker packerFor(const Remap& remap, size_t inputBytes, size_t outputBytes)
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
    return {Layout{.rows = {from}}, Layout{.rows = {to}}, static_cast<unsigned>(kBlockBeats * x)};
}

} // namespace

SubsetModel::SubsetModel(const Remap& remap, size_t inputBytes)
    : inputBytes_(inputBytes), outputBytes_(ceilDiv(widthOf(remap), 8)),
      packer_(packerFor(remap, inputBytes_, outputBytes_)), lastBlock_(kBlockBeats * inputBytes_)
{
}

Flow SubsetModel::put(const StreamEvent& event)
{
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr)
        return output_.put(event);
    if (run->data.size() != run->beats * inputBytes_)
        throw Error(ErrorKind::Format,
                    "The subset converter takes beats of {}, but was sent one of {}.",
                    counted(inputBytes_, "byte"), run->beatBytes());

    beats_.resize(std::max(beats_.size(), roundUp(run->beats, kBlockBeats) * outputBytes_));
    for (size_t first = 0; first < run->beats; first += kBlockBeats) {
        std::span<const uint8_t> block = run->data.subspan(first * inputBytes_);
        if (block.size() < lastBlock_.size()) {
            std::ranges::copy(block, lastBlock_.begin());
            block = lastBlock_;
        }
        packer_.repackLine({block.data()}, {&beats_[first * outputBytes_]}, 0);
    }
    Run converted = *run;
    converted.data = std::span(beats_).first(run->beats * outputBytes_);
    return output_.put(converted);
}

} // namespace axv::subset
