#include "fpga/cores/vdma/channel_model.h"

#include <algorithm>

#include "fpga/base/error.h"

namespace axv {

using namespace vdma;

namespace {

/// Inferred: PG020 gives the delay counter no unit.
constexpr uint64_t kClocksPerDelayTick = 125;
constexpr uint64_t kTickAtOneHertz = kClocksPerDelayTick * std::nano::den;

bool isMasked(const RegisterField& error, uint32_t mask)
{
    const uint32_t masked = kSofEarly.of(kMaskSofEarly.in(mask)) |
                            kEolEarly.of(kMaskEolEarly.in(mask)) |
                            kSofLate.of(kMaskSofLate.in(mask)) | kEolLate.of(kMaskEolLate.in(mask));
    return error.isSetIn(masked);
}

} // namespace

VdmaChannelModel::VdmaChannelModel(Scheduler& scheduler, EmulatedMemory& memory,
                                   const VdmaConfig& config, VdmaDirection direction)
    : Model(scheduler), memory_(memory), core_(config), direction_(direction),
      regs_(direction == VdmaDirection::Read ? kMm2s : kS2mm),
      interrupt_(scheduler, [this] { return interruptIsHigh(); }), file_(registerTable()),
      sequencer_(config.channel(direction).genlock)
{
    config.requireUsable();
    if (config.channel(direction).present)
        externalPointers_.resize(config.channel(direction).genlockMasters);
    resetRegisters();
}

bool VdmaChannelModel::interruptIsHigh() const
{
    return (file_.get(regs_.status) & file_.get(regs_.control) & kInterrupts) != 0;
}

void VdmaChannelModel::frameSync()
{
    if (config().frameSync != FrameSyncSource::External)
        return;
    onFrameSync();
    if (isArmed())
        silentSince_ = scheduler().now();
}

void VdmaChannelModel::connectFramePointer(unsigned master, PointerInput input)
{
    if (master >= externalPointers_.size())
        throw Error(ErrorKind::Settings,
                    "The VDMA's {} channel has no genlock input {}: it has {}.", regs_.name, master,
                    externalPointers_.size());
    externalPointers_[master] = std::move(input);
}

void VdmaChannelModel::observeLines(std::function<void(const VdmaLine&)> observer)
{
    observer_ = std::move(observer);
}

Nanoseconds VdmaChannelModel::nextWork() const
{
    if (!inFrame_ && config().frameSync == FrameSyncSource::None && isArmed())
        return scheduler().now();
    return std::min({haltsAt_.value_or(kNever), delayExpiry(), nextTransfer()});
}

void VdmaChannelModel::step()
{
    const Nanoseconds now = scheduler().now();
    if (haltsAt_ && *haltsAt_ <= now) {
        finishHalt();
    } else if (delayExpiry() <= now) {
        raise(kDelayIrq);
        silentSince_.reset();
    } else if (inFrame_) {
        transfer();
    } else {
        beginFrame();
    }
}

bool VdmaChannelModel::isArmed() const
{
    return committed_ && control(kRun) && !stuck_;
}

std::optional<unsigned> VdmaChannelModel::partnerStore() const
{
    if (internalPointer_ && control(kGenlockInternal))
        return storeOfGrayCode(internalPointer_(), stores());
    const uint32_t master = file_.get(regs_.control, regs_.master);
    if (master >= externalPointers_.size() || !externalPointers_[master])
        return std::nullopt;
    return storeOfGrayCode(externalPointers_[master](), stores());
}

uint64_t VdmaChannelModel::addressOf(unsigned store) const
{
    const auto& words = committed_->addressWords;
    if (store >= core_.stores)
        return 0;
    if (core_.addressWords() == 1)
        return words[store];
    return words[2 * store] | uint64_t{words[2 * store + 1]} << 32;
}

void VdmaChannelModel::beginFrame()
{
    if (!isArmed())
        return;
    const VdmaGeometry& size = committed_->geometry;
    if (size.lineBytes == 0 || size.lines == 0) {
        fail(kInternalError);
        return;
    }

    StoreSequencer::Inputs inputs{.stores = stores(),
                                  .genlock = control(kGenlockEnable),
                                  .partner = partnerStore(),
                                  .frameDelay = committed_->frameDelay};
    if (!control(kCircular))
        inputs.parkedOn = file_.get(kParkPointer, regs_.park);
    if (inputs.parkedOn && *inputs.parkedOn >= core_.stores)
        nameMisuse(fmt::format("is parked on store {}, and its last is {}", *inputs.parkedOn,
                               core_.stores - 1));
    sequencer_.beginFrame(inputs);
    frame_ = {.geometry = size,
              .address = addressOf(sequencer_.store()),
              .flipped = direction_ == VdmaDirection::Write && core_.verticalFlip &&
                         file_.isSet(kVerticalFlip, kFlip)};

    // PG020 leaves this undefined, and lists a stream that stands still as its symptom.
    stuck_ = (frame_.address | size.lineBytes | size.stride) % config().alignment() != 0;
    if (stuck_) {
        nameMisuse(fmt::format("was built without realignment, so its address (0x{:x}), HSIZE ({}) "
                               "and stride ({}) must be multiples of {}",
                               frame_.address, size.lineBytes, size.stride, config().alignment()));
        return;
    }

    inFrame_ = true;
    ++framesBegun_;
    if (core_.countsStarts(direction_))
        countFrame();
    onFrameBegun();
}

void VdmaChannelModel::endFrame()
{
    inFrame_ = false;
    sequencer_.endFrame();
    if (!core_.countsStarts(direction_))
        countFrame();
    if (frame_.endsCount && control(kHaltOnCount))
        beginHalt();
    if (config().frameSync == FrameSyncSource::None) {
        silentSince_ = scheduler().now();
        beginFrame();
    }
}

void VdmaChannelModel::countFrame()
{
    if (!config().hasFrameCounter)
        return;
    const uint32_t left = file_.get(regs_.status, kFramesLeft) - 1;
    frame_.endsCount = left == 0;
    file_.set(regs_.status, kFramesLeft, left != 0 ? left : file_.get(regs_.control, kFrameCount));
    if (frame_.endsCount)
        raise(kFrameIrq);
}

std::span<uint8_t> VdmaChannelModel::mapLine(unsigned line, uint64_t offset, size_t bytes)
{
    const unsigned row = frame_.flipped ? geometry().lines - 1 - line : line;
    const uint64_t address = frame_.address + row * geometry().stride + offset;
    const auto mapping =
        memory_.map(address & core_.highestAddress(), bytes,
                    direction_ == VdmaDirection::Read ? EmulatedMemory::Direction::Read
                                                      : EmulatedMemory::Direction::Write);
    if (mapping.response != BusResponse::Okay)
        fail(mapping.response == BusResponse::SlaveError ? kSlaveError : kDecodeError);
    return mapping.bytes;
}

void VdmaChannelModel::noteLine(unsigned line) const
{
    if (observer_)
        observer_({framesBegun_ - 1, sequencer_.store(), line});
}

void VdmaChannelModel::nameMisuse(std::string_view what) const
{
    if (reporter_ != nullptr)
        reporter_->fault({.kind = FaultKind::DmaError,
                          .message = fmt::format("The VDMA's {} channel {}. On a board, no "
                                                 "register says so.",
                                                 regs_.name, what)});
}

void VdmaChannelModel::flagError(const RegisterField& error)
{
    if ((file_.get(regs_.status) & kErrors) == 0)
        errorStore_ = sequencer_.store();
    raise(error);
    if (!isMasked(error, file_.get(kIrqMask)))
        raise(kErrorIrq);
}

void VdmaChannelModel::flagSizeError(const RegisterField& error, uint64_t observed)
{
    const uint32_t fresh = error.mask() & ~file_.get(regs_.status);
    if (kEolEarly.isSetIn(fresh))
        file_.set(kHsizeStatus, kShortLineBytes, static_cast<uint32_t>(observed));
    if (kSofEarly.isSetIn(fresh))
        file_.set(kVsizeStatus, kShortFrameLines, static_cast<uint32_t>(observed));

    flagError(error);
    if (kSofEarly.isSetIn(error.mask()) || kSofLate.isSetIn(error.mask()))
        raise(kInternalError);
    if (control(kRepeatOnError))
        sequencer_.rejectFrame();
}

void VdmaChannelModel::fail(const RegisterField& error)
{
    flagError(error);
    failed_ = true;
    inFrame_ = false;
    beginHalt();
}

void VdmaChannelModel::beginHalt()
{
    file_.set(regs_.control, kRun, 0);
    if (!haltsAt_)
        haltsAt_ = scheduler().now() + core_.haltLatency;
}

void VdmaChannelModel::finishHalt()
{
    haltsAt_.reset();
    silentSince_.reset();
    committed_.reset();
    inFrame_ = false;
    stuck_ = false;
    raise(kHalted);
    if (control(kReset))
        resetRegisters();
    onHalted();
}

uint32_t VdmaChannelModel::delayTicks() const
{
    if (!silentSince_)
        return 0;
    const uint64_t ticks =
        scale((scheduler().now() - *silentSince_).count(), config().clockHz, kTickAtOneHertz);
    return static_cast<uint32_t>(std::min<uint64_t>(ticks, file_.get(regs_.control, kDelayCount)));
}

Nanoseconds VdmaChannelModel::delayExpiry() const
{
    if (!silentSince_ || !control(kDelayCount))
        return kNever;
    const uint64_t ticks = file_.get(regs_.control, kDelayCount);
    return *silentSince_ + Nanoseconds(ceilDiv(ticks * kTickAtOneHertz, config().clockHz));
}

} // namespace axv
