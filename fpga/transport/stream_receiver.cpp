#include "fpga/transport/stream_receiver.h"

#include <utility>

#include <fmt/format.h>

#include "fpga/base/error.h"
#include "fpga/base/join.h"
#include "fpga/transport/raster_reader.h"
#include "fpga/video/black.h"

namespace axv {

StreamReceiver::StreamReceiver(std::unique_ptr<StreamInput> input, ReceiverOptions options,
                               ElementServices services)
    : input_(std::move(input)), options_(std::move(options)), services_(std::move(services))
{
}

void StreamReceiver::open()
{
    StreamSource* stream = &input_->open(readHintsFor(options_.bus, fixed_));
    reading_ = std::make_unique<Reading>();
    Reading& reading = *reading_;
    stream = &reading.decoder.emplace(
        *stream, options_.bus, services_.waiter, gate_,
        [this](Protocol protocol, StreamSource& raster) { return readRaster(protocol, raster); });
    reading.decoder->expect(fixed_);
    if (!options_.injections.empty())
        stream = &reading.injector.emplace(*stream, options_.injections, gate_);
    reading.fields.emplace(*stream, FieldReader::Options{options_.timeout, !input_->rewinds()},
                           services_.waiter, gate_, [this](const StreamDescription& description) {
                               if (description == reading_->description)
                                   return;
                               reading_->description = description;
                               const uint64_t field = reading_->fields->index();
                               if (field > reading_->firstOfScan)
                                   reading_->buffersBeforeScan = bufferOfField(field - 1) + 1;
                               reading_->firstOfScan = field;
                               planReception();
                           });
}

std::unique_ptr<StreamSource> StreamReceiver::readRaster(Protocol protocol, StreamSource& raster)
{
    reading_->isRaster = true;
    const auto resolve = [this](const StreamDescription& description) {
        return axv::planReception(options_.bus, fixed_, description).bus;
    };
    return std::make_unique<RasterReader>(
        raster,
        RasterReader::Options{protocol, options_.bus.pixelsPerClock, resolve, services_.measured},
        services_.waiter);
}

void StreamReceiver::constrain(const VideoHints& fixed)
{
    checkSideLimits(fixed.width.value_or(1), fixed.height.value_or(1));
    if (reading_)
        reading_->decoder->expect(fixed);
    if (std::exchange(fixed_, fixed) != fixed && reading_ && reading_->description)
        planReception();
}

void StreamReceiver::planReception()
{
    reception_ = axv::planReception(options_.bus, fixed_, *reading_->description);
    assembler_.reset();
    size_.reset();
    reading_->fields->setKnownExtent(reception_->knownExtent());
    reading_->clock.setRate(reception_->fieldRate(), reading_->fields->index());
    updateSize();
}

void StreamReceiver::updateSize()
{
    const auto size = reception_->sizeGiven(reading_->fields->measuredExtent());
    if (size)
        checkSideLimits(size->width, size->lines);
    if (std::exchange(size_, size) != size)
        assembler_.reset();
    reading_->fields->program(size);
}

Flow StreamReceiver::awaitFrame()
{
    if (!reading_)
        open();
    for (;;) {
        if (const Flow flow = reading_->fields->awaitStart(); flow != Flow::Ok)
            return flow;
        if (!reception_)
            throw Error(ErrorKind::Data, "The stream has beats before it says how wide they are.");
        updateSize();
        if (size_)
            return Flow::Ok;
        reading_->fields->skip();
    }
}

std::optional<FormatOffer> StreamReceiver::offer() const
{
    if (!size_)
        return std::nullopt;

    FormatOffer offer{reception_->candidates(), {*reception_->video.scan}, reception_->video};
    offer.described = reading_->description->video;
    offer.video.width = size_->width;
    offer.video.height = size_->lines;
    if (offer.scans[0] != Scan::Progressive) {
        offer.scans.push_back(offer.scans[0] == Scan::Alternate ? Scan::Interleaved
                                                                : Scan::Alternate);
        offer.video.height = 2 * size_->lines;
    }
    return offer;
}

void StreamReceiver::configure(const VideoFormat& format)
{
    reception_->bus.checkSize(format);
    if (options_.flips)
        checkCanFlip(format);
    assembler_.emplace(reception_->bus, format);
    format_ = format;
    announceGuesses();

    const std::string loss = reception_->lossIn(*format.pixels);
    if (std::exchange(lastLoss_, loss) != loss && !loss.empty())
        services_.reporter.warn(loss);
}

void StreamReceiver::announceGuesses()
{
    std::vector<std::string> guesses = reception_->guesses;
    // A property can make a side that the stream did give untrue, and so have it measured.
    const VideoHints known = reception_->video.orElse(reading_->description->video);
    if (!known.width || !known.height)
        guesses.push_back(fmt::format("{}x{}, as measured", format_.width, format_.height));
    if (guesses.empty())
        return;
    const std::string text =
        fmt::format("The stream does not say what it carries, so it is read as "
                    "{}. Caps and properties can say otherwise.",
                    join(guesses, "; "));
    if (std::exchange(lastGuesses_, text) != text)
        services_.reporter.announce(text);
}

std::optional<Nanoseconds> StreamReceiver::nextTime() const
{
    return describeNextField().time;
}

uint64_t StreamReceiver::bufferOfField(uint64_t field) const
{
    const uint64_t sinceScan = field - reading_->firstOfScan;
    return reading_->buffersBeforeScan + sinceScan / (format_.scan == Scan::Interleaved ? 2 : 1);
}

Field StreamReceiver::nextField() const
{
    const bool first = (reading_->fields->index() - reading_->firstOfScan) % 2 == 0;
    const std::optional<Field> label = reading_->fields->start().field;
    if (!label)
        return first ? format_.firstField : opposite(format_.firstField);
    // A raster tells only the first field from the second, and its labels assume this order.
    const Field assumed = reading_->description->video.firstField.value_or(Field::Top);
    return reading_->isRaster && assumed != format_.firstField ? opposite(*label) : *label;
}

FrameInfo StreamReceiver::describeNextField() const
{
    const FieldReader& fields = *reading_->fields;
    FrameInfo info{.index = fields.index(),
                   .time = fields.start().time,
                   .duration = fields.start().duration,
                   .discontinuous = fields.followsGap(),
                   .followsGap = fields.followsGap()};
    if (!info.time || reception_->retimed) {
        info.time = reading_->clock.timeOf(info.index);
        info.duration = reading_->clock.durationOf(info.index);
    }
    if (format_.scan == Scan::Alternate)
        info.field = nextField();
    if (reading_->expectedTime && info.duration)
        info.discontinuous |= abs(*info.time - *reading_->expectedTime) > *info.duration / 2;
    return info;
}

bool StreamReceiver::seekPassesNextFrame() const
{
    const FrameInfo next = describeNextField();
    const int fields = format_.scan == Scan::Interleaved ? 2 : 1;
    return *next.time + fields * next.duration.value_or(Nanoseconds(1)) <= seekTime_;
}

Flow StreamReceiver::read(const FrameView& target, std::optional<FrameInfo>& info)
{
    gate_.setShut(seekTime_ > Nanoseconds::zero() && seekPassesNextFrame());
    if (format_.scan == Scan::Alternate)
        judgeTurn();
    const Flow flow =
        format_.scan == Scan::Interleaved ? readInterleaved(target, info) : readField(target, info);
    if (info && seekTime_ > Nanoseconds::zero()) {
        if (*info->time + info->duration.value_or(Nanoseconds(1)) <= seekTime_)
            info.reset();
        else
            seekTime_ = {};
    }
    gate_.setShut(seekTime_ > Nanoseconds::zero());
    return flow;
}

Flow StreamReceiver::readField(const FrameView& target, std::optional<FrameInfo>& info)
{
    info.reset();
    FrameInfo next = describeNextField();
    reading_->nextInTurn = next.index + 1;
    FieldReader::Outcome outcome;
    const Flow flow =
        reading_->fields->read(*assembler_, options_.flips ? target.flipped() : target, outcome);
    if (flow != Flow::Ok || outcome.lost)
        return flow;

    next.index = bufferOfField(next.index);
    next.corrupted = outcome.damaged;
    reading_->expectedTime =
        next.duration ? std::optional(*next.time + *next.duration) : std::nullopt;
    next.aux[0] = std::move(outcome.aux);
    info = std::move(next);
    return Flow::Ok;
}

/// Whether the next field starts the stream, or what is left of it after a gap or a change.
bool StreamReceiver::followsBreak() const
{
    return reading_->fields->followsGap() || reading_->fields->index() == reading_->firstOfScan;
}

/// Fields that are not woven must take turns too, whether or not their protocol checks that.
void StreamReceiver::judgeTurn()
{
    const FieldReader& fields = *reading_->fields;
    if (gate_.hasFaulted() || followsBreak() || fields.index() != reading_->nextInTurn)
        reading_->turns.forget();
    if (auto fault = reading_->turns.take(fields.start().field)) {
        fault->frame = fields.index();
        gate_.fault(*fault);
    }
    gate_.takeFaulted();
}

/// Half of the picture is black, so unless a break or another fault tells why, that is a fault.
void StreamReceiver::reportLoneField(uint64_t frame, uint64_t field, bool atBreak)
{
    if (atBreak || gate_.hasFaulted()) {
        services_.reporter.warn(fmt::format("Frame {} has only one of its two fields.", frame));
        return;
    }
    gate_.fault({.kind = FaultKind::FieldOrder,
                 .frame = field,
                 .message = "The field has no partner to make a frame with. Fields must alternate, "
                            "so one was dropped or repeated."});
}

Flow StreamReceiver::readInterleaved(const FrameView& target, std::optional<FrameInfo>& info)
{
    const Field first = nextField();
    const uint64_t firstIndex = reading_->fields->index();
    bool atBreak = followsBreak();
    if (const Flow flow = readField(target.field(first), info); !info)
        return flow;

    std::optional<FrameInfo> second;
    Flow flow = Flow::Ok;
    bool cut = false;
    if (first == format_.firstField) {
        flow = awaitFrame();
        cut = flow == Flow::End;
        atBreak = followsBreak();
        if (flow == Flow::Ok && assembler_ && nextField() != first) {
            flow = readField(target.field(opposite(first)), second);
            cut = !second;
        }
    }
    if (flow == Flow::End) {
        reading_->fields->reportLossAtEnd(fmt::format(
            "The stream ends between the fields of frame {}, so that frame is lost.", info->index));
        services_.reporter.count(Tally::Drops, 1);
    }
    if (cut || flow == Flow::Interrupted) {
        info.reset();
        return flow;
    }

    if (second) {
        info->corrupted |= second->corrupted;
        info->aux[1] = std::move(second->aux[0]);
        if (info->duration && second->duration)
            *info->duration += *second->duration;
    } else {
        fillBlack(target.field(opposite(first)), format_.colorimetry.range);
        info->corrupted = true;
        reportLoneField(info->index, firstIndex, atBreak);
    }
    // A fault that took the next field away also explains why the one after it is alone.
    if (reading_->fields->index() == reading_->nextInTurn)
        gate_.takeFaulted();
    return Flow::Ok;
}

void StreamReceiver::seek(Nanoseconds time)
{
    // Runs have no index, so the frames before `time` are read and dropped.
    reading_.reset();
    size_.reset();
    assembler_.reset();
    seekTime_ = time;
    gate_.setShut(time > Nanoseconds::zero());
}

} // namespace axv
