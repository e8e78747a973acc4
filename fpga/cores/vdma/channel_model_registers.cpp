// VdmaChannelModel as software sees it.

#include <algorithm>

#include "fpga/cores/vdma/channel_model.h"

namespace axv {

using namespace vdma;

bool VdmaChannelModel::wasSynthesised(uint32_t offset) const
{
    if (!config().present)
        return false;
    if (offset == regs_.index.offset)
        return core_.stores > kBankWords;
    if (offset == kVerticalFlip.offset)
        return core_.verticalFlip;
    if (offset == regs_.frameStores.offset || offset == kFramePointers.offset ||
        offset == kHsizeStatus.offset || offset == kVsizeStatus.offset)
        return core_.debugRegisters;
    return true;
}

std::optional<size_t> VdmaChannelModel::addressWordAt(uint32_t offset) const
{
    const uint32_t first = regs_.startAddress.offset;
    if (offset < first || offset >= first + 4 * kBankWords || offset % 4 != 0)
        return std::nullopt;
    return file_.get(regs_.index) * kBankWords + (offset - first) / 4;
}

uint32_t VdmaChannelModel::read(uint32_t offset) const
{
    if (!wasSynthesised(offset))
        return 0;
    if (const auto word = addressWordAt(offset))
        return addressWords_[*word];
    if (offset == regs_.control.offset)
        return file_.get(regs_.control) & ~absentCounterBits();
    if (offset == regs_.status.offset)
        return (file_.get(regs_.status) & (config().hasFrameCounter ? ~0U : ~kFramesLeft.mask())) |
               kDelayTicks.of(delayTicks());
    if (offset == kParkPointer.offset) {
        const bool frozen = (file_.get(regs_.status) & kErrors) != 0;
        return (file_.get(kParkPointer) & regs_.park.mask()) |
               regs_.store.of(frozen ? errorStore_ : sequencer_.store());
    }
    if (offset == kFramePointers.offset) {
        const auto partner = config().genlock != GenlockMode::Master ? partnerStore() : 0;
        return regs_.pointerOut.of(sequencer_.store()) | regs_.pointerIn.of(partner.value_or(0));
    }
    return file_.read(offset);
}

void VdmaChannelModel::write(uint32_t offset, uint32_t value)
{
    if (!wasSynthesised(offset))
        return;
    if (control(kReset)) {
        // The park pointer may be meant for the other channel, and a second reset loses nothing.
        if (offset != kParkPointer.offset &&
            !(offset == regs_.control.offset && kReset.isSetIn(value)))
            nameMisuse(fmt::format("is being reset, so the write to offset 0x{:02x} is lost. Wait "
                                   "until the Reset bit has cleared",
                                   offset));
        return;
    }
    if (const auto word = addressWordAt(offset)) {
        if (*word < core_.stores * core_.addressWords())
            addressWords_[*word] = value;
    } else if (offset == regs_.control.offset) {
        writeControl(value);
    } else if (offset == regs_.status.offset) {
        writeStatus(value);
    } else if (offset == regs_.frameStores.offset) {
        file_.set(regs_.frameStores, std::clamp(kStoresInUse.in(value), 1U, core_.stores));
    } else {
        file_.write(offset, value);
        if (offset == regs_.vsize.offset && control(kRun))
            commit();
    }
}

/// Of VDMACR.
uint32_t VdmaChannelModel::absentCounterBits() const
{
    const uint32_t frame = kFrameCount.mask() | kFrameIrqEnable.mask() | kHaltOnCount.mask();
    const uint32_t delay = kDelayCount.mask() | kDelayIrqEnable.mask();
    return (config().hasFrameCounter ? 0 : frame) | (config().hasDelayCounter ? 0 : delay);
}

void VdmaChannelModel::writeControl(uint32_t value)
{
    value &= ~absentCounterBits();
    if (!kFrameCount.isSetIn(value))
        value |= kFrameCount.of(1);
    if (config().genlock == GenlockMode::Master)
        value &= ~kGenlockEnable.mask();
    if (failed_ || kReset.isSetIn(value))
        value &= ~kRun.mask();

    const uint32_t changed = file_.get(regs_.control) ^ value;
    file_.write(regs_.control.offset, value);
    if (kFrameCount.isSetIn(changed) || !file_.isSet(regs_.status, kFramesLeft))
        file_.set(regs_.status, kFramesLeft, kFrameCount.in(value));
    if (kDelayCount.isSetIn(changed) && silentSince_)
        silentSince_ = scheduler().now();

    if (control(kRun)) {
        haltsAt_.reset();
        file_.set(regs_.status, kHalted, 0);
    } else if (kRun.isSetIn(changed) || control(kReset)) {
        beginHalt();
    }
}

void VdmaChannelModel::writeStatus(uint32_t value)
{
    file_.write(regs_.status.offset, value);
    if (kEolEarly.isSetIn(value))
        file_.set(kHsizeStatus, 0);
    if (kSofEarly.isSetIn(value))
        file_.set(kVsizeStatus, 0);
}

void VdmaChannelModel::commit()
{
    committed_ = {.geometry = {.lineBytes = file_.get(regs_.hsize),
                               .stride = file_.get(regs_.stride, kStride),
                               .lines = file_.get(regs_.vsize)},
                  .frameDelay = file_.get(regs_.stride, kFrameDelay),
                  .addressWords = addressWords_};
}

void VdmaChannelModel::resetRegisters()
{
    file_.reset();
    file_.set(regs_.control, kGenlockInternal, core_.hasInternalGenlock() ? 1 : 0);
    file_.set(regs_.frameStores, core_.stores);
    addressWords_ = {};
    sequencer_ = StoreSequencer(config().genlock);
    failed_ = false;
}

} // namespace axv
