#include "fpga/backend/rtl/wave_window.h"

#include <cerrno>
#include <utility>

#include <fcntl.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

std::optional<WavesAt> WavesAt::parse(const std::string& text, const std::string& waves)
{
    if (trimmed(text).empty())
        return std::nullopt;
    if (waves.empty())
        throw Error(ErrorKind::Settings, "waves-at needs a file. Set waves too, as in run.fst.");
    if (trimmed(text) == "first-fault")
        return WavesAt{};
    const auto parts = split(text, ':');
    const auto frame = parseUnsigned(parts[0]);
    const auto line = parts.size() > 1 ? parseUnsigned(parts[1]) : 0;
    if (!frame || !line || parts.size() > 2)
        throw Error(ErrorKind::Settings,
                    "waves-at is {}, but it must be FRAME, FRAME:LINE or first-fault.",
                    quote(text));
    return WavesAt{frame, *line};
}

WaveWindow::WaveWindow(Destination destination, int file)
    : destination_(std::move(destination)), file_(fcntl(file, F_DUPFD_CLOEXEC, 0))
{
    if (!file_)
        throw destination_.cannotWrite(errno);
}

bool WaveWindow::isWritten() const
{
    const std::lock_guard lock(mutex_);
    return shownRun_ != nullptr;
}

std::string WaveWindow::show(Checkpoints& run, harness::Window window)
{
    const std::lock_guard lock(mutex_);
    // A checker behind a queue may find its fault after we have found a later one.
    if (!file_ || (shownRun_ != nullptr && (shownRun_ != &run || window.end >= shownEnd_)))
        return {};
    shownRun_ = &run;
    shownEnd_ = window.end;
    run.freeze();
    if (!destination_.isDirect() &&
        (ftruncate(file_.get(), 0) != 0 || lseek(file_.get(), 0, SEEK_SET) != 0))
        throw destination_.cannotWrite(errno);

    const std::optional<int> error = run.replay(window, file_.get());
    if (destination_.isDirect())
        file_ = {};
    if (!error)
        throw Error(ErrorKind::Write,
                    "The simulation has gone too far to repeat that for {}. Set waves-at to the "
                    "frame and line, or shorten the queues after it.",
                    quote(destination_.path()));
    if (*error != 0)
        throw destination_.cannotWrite(*error);
    return fmt::format("{} has the waves from cycle {} on.", quote(destination_.path()),
                       window.first);
}

} // namespace axv
