#include "fpga/files/file_sink.h"

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// Few system calls, yet still in cache when it is written.
constexpr size_t kDrainBytes = size_t{256} << 10;

template <typename... Kinds>
bool isOneOf(const StreamEvent& event)
{
    return (std::holds_alternative<Kinds>(event) || ...);
}

} // namespace

FileSink::FileSink(const std::string& path, const FileKind& kind, std::unique_ptr<Encoder> encoder,
                   Waiter& waiter, Timeout timeout)
    : file_(path, kind, waiter), encoder_(std::move(encoder)), timeout_(timeout)
{
    encoder_->begin(file_.buffer());
}

Flow FileSink::put(const StreamEvent& event)
{
    if (isOneOf<Fault, BackendNote>(event))
        return Flow::Ok;
    checkFitsBus(event);

    // An old recording gives way only to a frame: a source that fails sends EOS too.
    if (file_.hasOldContent() && isOneOf<Describe, Gap, End>(event)) {
        encode(event);
        return Flow::Ok;
    }

    const bool pushes = isOneOf<FrameEnd, Silence, End>(event);
    Flow flow = file_.connect();
    if (flow == Flow::Ok && (pushes || file_.buffer().size() >= kDrainBytes))
        flow = file_.drain(timeout_);
    if (flow != Flow::Ok)
        return flow;
    if (pushes)
        return putAndPush(event);
    encode(event);
    return Flow::Ok;
}

void FileSink::encode(const StreamEvent& event)
{
    encoder_->encode(event, file_.buffer());
    if (const auto* describe = std::get_if<Describe>(&event))
        beatBytes_ = describe->description->beatBytes();
}

std::string FileSink::whyBlocked() const
{
    return fmt::format("The reader of the pipe {} has stopped reading.",
                       quote(file_.destination().path()));
}

void FileSink::checkFitsBus(const StreamEvent& event) const
{
    bool fits = true;
    if (const auto* run = std::get_if<Run>(&event))
        fits = beatBytes_ != 0 && run->data.size() == run->beats * beatBytes_;
    else if (const auto* clocked = std::get_if<ClockedRun>(&event))
        fits = beatBytes_ != 0 &&
               (clocked->data.empty() || clocked->data.size() == clocked->clocks * beatBytes_);
    if (!fits)
        throw Error(
            ErrorKind::Format,
            "Cannot write {}: the beats are not of a TDATA width that the stream described.",
            quote(file_.destination().path()));
}

/// The buffer is empty, and a pipe takes so few bytes whole or not at all. So if they do not go
/// out, they can be taken back.
Flow FileSink::putAndPush(const StreamEvent& event)
{
    ByteQueue& buffer = file_.buffer();
    encoder_->encode(event, buffer);
    const size_t size = buffer.size();
    const Flow flow = file_.drain(timeout_);
    if (flow != Flow::Ok && buffer.size() == size) {
        buffer.consume(size);
        return flow;
    }
    if (std::holds_alternative<End>(event))
        file_.hangUp();
    return Flow::Ok;
}

} // namespace axv
