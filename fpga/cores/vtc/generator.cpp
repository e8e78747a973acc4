#include "fpga/cores/vtc/generator.h"

#include "fpga/base/error.h"
#include "fpga/cores/vtc/registers.h"

namespace axv::vtc {

namespace {

/// The bits that one of CONTROL's source selects chooses between generator and detector.
struct Source {
    unsigned bit;
    Register reg;
    uint32_t mask = ~0U;
};

constexpr uint32_t kLow = 0x0000ffff;
constexpr uint32_t kHigh = 0xffff0000;

constexpr Source kSources[] = {
    {8, kHsize},
    {9, kActiveSize, kLow},
    {10, kHsyncEdges, kLow},
    {11, kHsyncEdges, kHigh},
    {13, kVsize},
    {14, kActiveSize, kHigh},
    {15, kF0VsyncV, kLow},
    {15, kF1VsyncV, kLow},
    {16, kF0VsyncV, kHigh},
    {16, kF1VsyncV, kHigh},
    {17, kF0VsyncH},
    {17, kF1VsyncH},
    {18, kEncoding},
    {20, kPolarity, kVblankHigh.mask()},
    {21, kPolarity, kHblankHigh.mask()},
    {22, kPolarity, kVsyncHigh.mask()},
    {23, kPolarity, kHsyncHigh.mask()},
};

std::optional<RasterCursor> cursorFor(const TimingWords& words, uint64_t clockHz)
{
    auto timing = timingOf(words);
    if (!timing)
        return std::nullopt;
    timing->pixelClockHz = clockHz;
    try {
        return RasterCursor(Raster(*timing, signalsOf(words)));
    } catch (const Error&) {
        return std::nullopt; // A core has no way to complain.
    }
}

/// The line's index as the registers count: from the first row of the latest picture.
unsigned registerLine(const Raster& raster, unsigned index)
{
    const unsigned last = raster.timing().fields() - 1;
    if (index < raster.pictureLine(0))
        return index + raster.lineCount() - raster.pictureLine(last);
    return index - raster.pictureLine(index >= raster.pictureLine(last) ? last : 0);
}

} // namespace

Generator::Generator(Scheduler& scheduler, ug934::ControlBlock& control, uint64_t clockHz)
    : Model(scheduler), control_(control), output_(scheduler)
{
    setClock(clockHz);
}

void Generator::setClock(uint64_t clockHz)
{
    if (clockHz == 0)
        throw Error(ErrorKind::Settings, "The timing generator needs a clock faster than 0 Hz.");
    clockHz_ = clockHz;
    words_.reset();
}

bool Generator::enabled() const
{
    return control_.enabled() || control_.registers().isSet(kControl, kGenEnable);
}

void Generator::restart()
{
    words_.reset();
    cursor_.reset();
    lineStarted_ = false;
    inPicture_ = false;
}

TimingWords Generator::selectedWords() const
{
    const RegisterFile& live = control_.registers();
    const RegisterFile& own = live.isSet(kControl, ug934::kRegUpdate) ? live : control_.active();
    TimingWords words;
    for (const Source& source : kSources) {
        const bool isOwn = !hasSourceSelects_ || ((live.get(kControl) >> source.bit) & 1) != 0;
        words[source.reg] |=
            (isOwn ? own.get(inGenerator(source.reg)) : live.get(source.reg)) & source.mask;
    }
    return words;
}

Nanoseconds Generator::nextWork() const
{
    if (!enabled() || output_.stalled() || (clockEnable_ && !clockEnable_()) ||
        (clock_ && clock_() == 0))
        return kNever;
    if (cursor_)
        return origin_ + cursor_->raster().timing().duration(cursor_->lineStart());
    return words_ != selectedWords() ? scheduler().now() : kNever;
}

void Generator::step()
{
    if (!lineStarted_) {
        if (!cursor_ || cursor_->lineIndex() == 0)
            startFrame();
        if (!cursor_)
            return;
        startLine();
    }
    // Whatever held the raster up has moved it in time.
    origin_ = scheduler().now() - cursor_->raster().timing().duration(cursor_->lineStart());
    do {
        if (!output_.put(cursor_->event()))
            return;
        cursor_->advance();
    } while (!cursor_->atLineStart());
    lineStarted_ = false;
    if (cursor_->lineIndex() == 0)
        control_.endFrame();
}

void Generator::startFrame()
{
    if (clock_ && clock_() != clockHz_)
        setClock(clock_());
    if (const TimingWords words = selectedWords(); words != words_) {
        words_ = words;
        cursor_ = cursorFor(words, clockHz_);
    }
    if (cursor_)
        control_.startFrame();
}

void Generator::startLine()
{
    lineStarted_ = true;
    if (const bool inPicture = cursor_->line().row.has_value(); inPicture != inPicture_) {
        inPicture_ = inPicture;
        signalEvent(inPicture ? kGenActive : kGenVblank, inPicture ? kVblankEnded : kVblankStarted);
    }
    const unsigned line = registerLine(cursor_->raster(), cursor_->lineIndex());
    for (unsigned index = 0; index < kFrameSyncs; ++index) {
        if (control_.active().get(frameSyncConfig(index), kFsyncLine) != line)
            continue;
        control_.raise({.high = kFsync.low + index, .low = kFsync.low + index});
        if (index == 0 && frameSync_)
            frameSync_();
    }
}

void Generator::signalEvent(const RegisterField& status, const RegisterField& timingStatus)
{
    control_.raise(status);
    control_.registers().set(inGenerator(kTimingStatus), timingStatus, 1);
}

} // namespace axv::vtc
