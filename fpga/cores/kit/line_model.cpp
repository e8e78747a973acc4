#include "fpga/cores/kit/line_model.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

LineModel::LineModel(const ModelContext& context, std::string_view title, RegisterTable table)
    : Model(context.scheduler), title_(title), reporter_(context.reporter),
      hasControl_(findRegister(table, hls::kApCtrl.name) != nullptr), control_(table),
      interrupt_(context.scheduler, [this] { return control_.interrupting(); }),
      output_(context.scheduler)
{
}

void LineModel::write(uint32_t offset, uint32_t value)
{
    if (!heldInReset_)
        control_.write(offset, value);
}

std::optional<CoreAccess> LineModel::access(unsigned /*channel*/)
{
    return CoreAccess{*this, interrupt_, scheduler()};
}

void LineModel::holdInReset(bool held)
{
    heldInReset_ = held;
    if (!held)
        return;
    control_.reset();
    framer_.seek();
    inFrame_ = inLine_ = startsFrame_ = false;
    partial_.clear();
    received_ = converted_ = 0;
    outgoing_.reset();
}

bool LineModel::hasOutput() const
{
    const unsigned awaited = inFrame_ && setup_.readsNeighbours ? 1 : 0;
    return outgoing_ || converted_ + awaited < received_;
}

Nanoseconds LineModel::nextWork() const
{
    return hasOutput() && !output_.stalled() ? scheduler().now() : kNever;
}

void LineModel::step()
{
    if (!outgoing_)
        outgoing_ = convertNext();
    if (output_.put(*outgoing_))
        outgoing_.reset();
}

Run LineModel::convertNext()
{
    const unsigned y = converted_++;
    const auto rowsOf = [this](unsigned line) -> const LaneRows& {
        return pieces_[line % pieces_.size()].samples.rows();
    };
    unsigned above = y;
    unsigned below = y;
    if (setup_.readsNeighbours && received_ > 1) {
        above = y > 0 ? y - 1 : y + 1;
        below = y + 1 < received_ ? y + 1 : y - 1;
    }
    const Piece& piece = pieces_[y % pieces_.size()];
    result_.reserve(piece.pixels);
    convert({rowsOf(above), rowsOf(below), rowsOf(y), piece.pixels, y}, result_.rows());
    const std::span<const uint8_t> data = packer_->pack(result_, piece.pixels);
    return {.data = data,
            .beats = data.size() / setup_.output.beatBytes,
            .user = piece.startsFrame ? kUserSof : uint8_t{0},
            .last = piece.last};
}

Flow LineModel::put(const StreamEvent& event)
{
    if (hasOutput())
        return Flow::TimedOut;
    if (const auto* run = std::get_if<Run>(&event))
        return (hasControl_ ? receiveFramed(*run) : receiveFree(*run)) ? Flow::Ok : Flow::TimedOut;
    // Whoever owns the core describes its output.
    if (std::holds_alternative<Describe>(event))
        return Flow::Ok;
    const bool breaksOff = std::holds_alternative<Gap>(event) || std::holds_alternative<End>(event);
    if ((breaksOff || std::holds_alternative<FrameEnd>(event)) && !drain())
        return Flow::TimedOut;
    if (breaksOff)
        framer_.seek();
    return output_.put(event) ? Flow::Ok : Flow::TimedOut;
}

std::string LineModel::whyBlocked() const
{
    if (isRunning() && makesSense_)
        return fmt::format("The output of the {} is blocked.", title_);
    return fmt::format("The {} {}, so it holds TREADY low.", title_,
                       heldInReset_  ? "is held in reset"
                       : isRunning() ? "has a size, format or mode that it cannot work with"
                                     : "is not started");
}

bool LineModel::takeRegisters()
{
    if (!isRunning())
        return false;
    const std::optional<LineSetup> setup = latch(control_.registers());
    makesSense_ = setup && (!hasControl_ || (setup->width != 0 && setup->height != 0));
    if (!setup || !makesSense_)
        return false;
    setup_ = *setup;
    if (!unpacker_ || unpacker_->format() != setup_.input)
        unpacker_.emplace(setup_.input, LaneCoder::Way::Unpack);
    if (!packer_ || packer_->format() != setup_.output)
        packer_.emplace(setup_.output, LaneCoder::Way::Pack);
    received_ = converted_ = 0;
    return true;
}

bool LineModel::receiveFramed(const Run& run)
{
    if (run.startsFrame()) {
        if (!drain() || !takeRegisters())
            return false;
        framer_.setExtent(
            {setup_.input.bytesOf(setup_.width) / setup_.input.beatBytes, setup_.height});
        // A short line's neighbours are read at their full length.
        for (Piece& piece : pieces_)
            piece.samples.reserve(roundUp(setup_.width, setup_.stepPixels));
        inFrame_ = startsFrame_ = true;
    } else if (!isRunning()) {
        return false;
    }

    const Framer::Placement placement = framer_.place(run);
    reportSurplus(placement);
    if (!inFrame_)
        return true;
    const std::span<const uint8_t> kept = checked(run).first(placement.keptBeats * run.beatBytes());
    if (placement.endsLine) {
        addPiece(joined(kept), true);
        partial_.clear();
    } else {
        partial_.insert(partial_.end(), kept.begin(), kept.end());
    }
    if (placement.endsFrame)
        endFrame();
    return true;
}

bool LineModel::receiveFree(const Run& run)
{
    if ((run.startsFrame() && !drain()) || (!inLine_ && !takeRegisters()))
        return false;
    startsFrame_ |= run.startsFrame();
    inLine_ = !run.last;
    const std::span<const uint8_t> bytes = joined(checked(run));
    const size_t rest = run.last ? 0 : bytes.size() % setup_.input.bytesOf(setup_.stepPixels);
    if (bytes.size() > rest)
        addPiece(bytes.first(bytes.size() - rest), run.last);
    if (partial_.empty())
        partial_.assign(bytes.end() - static_cast<ptrdiff_t>(rest), bytes.end());
    else
        partial_.erase(partial_.begin(), partial_.end() - static_cast<ptrdiff_t>(rest));
    return true;
}

/// The DMA sees a line or frame that is too short, but never one that was too long.
void LineModel::reportSurplus(const Framer::Placement& placement)
{
    if (placement.eolLate)
        reporter_.fault(
            {.kind = FaultKind::EolLate,
             .message = fmt::format("The {} is set to lines of {}, and cut a longer one.", title_,
                                    counted(setup_.width, "pixel"))});
    if (placement.sofLate)
        reporter_.fault({.kind = FaultKind::SofLate,
                         .message = fmt::format("The {} is set to {}, and dropped more of them.",
                                                title_, counted(setup_.height, "line"))});
}

std::span<const uint8_t> LineModel::checked(const Run& run) const
{
    if (run.beatBytes() != setup_.input.beatBytes)
        throw Error(ErrorKind::Format, "The {} takes beats of {}, but was sent one of {}.", title_,
                    counted(setup_.input.beatBytes, "byte"), run.beatBytes());
    return run.data;
}

/// A line that comes whole is not copied.
std::span<const uint8_t> LineModel::joined(std::span<const uint8_t> bytes)
{
    if (partial_.empty())
        return bytes;
    partial_.insert(partial_.end(), bytes.begin(), bytes.end());
    return partial_;
}

void LineModel::addPiece(std::span<const uint8_t> bytes, bool last)
{
    const size_t stepBytes = setup_.input.bytesOf(setup_.stepPixels);
    Piece& piece = pieces_[received_++ % pieces_.size()];
    piece.pixels = ceilDiv(bytes.size(), stepBytes) * setup_.stepPixels;
    piece.startsFrame = std::exchange(startsFrame_, false);
    piece.last = last;
    unpacker_->unpack(bytes, piece.pixels, piece.samples);
    if (!setup_.readsNeighbours)
        return;
    const size_t inward = piece.pixels > 1 ? 1 : 0;
    for (uint16_t* row : piece.samples.rows()) {
        row[-1] = row[inward];
        row[piece.pixels] = row[piece.pixels - 1 - inward];
    }
}

void LineModel::endFrame()
{
    if (std::exchange(inFrame_, false))
        control_.finishCall();
}

/// Ends the line and the frame where they are. False until all of them has gone out.
bool LineModel::drain()
{
    if (!partial_.empty())
        addPiece(partial_, false);
    partial_.clear();
    inLine_ = false;
    endFrame();
    return !hasOutput();
}

} // namespace axv
