#include "fpga/transport/stream_input.h"

#include <filesystem>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/files/stream_file.h"
#include "fpga/stream/link.h"
#include "fpga/stream/wires/wire_choices.h"

namespace axv {

namespace {

class FileInput : public StreamInput {
public:
    FileInput(const ReceiverOptions& options, Waiter& waiter)
        : path_(options.location), stream_(options.stream), signals_(options.signals),
          radix_(options.radix), waiter_(waiter), regular_(isRegularFile(path_))
    {
        parseWireChoices(signals_);
        checkRadix(radix_);
        // Only to fail early. A pipe is spared: closing it again would end its writer.
        std::error_code ignored;
        if (!std::filesystem::is_fifo(path_, ignored))
            file_ = openStreamFile(path_, {}, waiter_);
    }

    std::string_view backend() const override { return "file"; }
    bool isLive() const override { return false; }
    bool rewinds() const override { return regular_; }

    StreamSource& open(const ReadHints& hints) override
    {
        ReadHints all = hints;
        all.stream = stream_;
        all.signals = signals_;
        all.radix = radix_;
        file_ = openStreamFile(path_, all, waiter_);
        return *file_;
    }

private:
    std::string path_;
    std::string stream_;
    std::string signals_;
    unsigned radix_;
    Waiter& waiter_;
    bool regular_;
    std::unique_ptr<StreamSource> file_;
};

class LinkInput : public StreamInput {
public:
    LinkInput(const std::string& name, Waiter& waiter) : link_(name, waiter) {}

    std::string_view backend() const override { return "link"; }
    bool isLive() const override { return true; }
    bool rewinds() const override { return false; }
    StreamSource& open(const ReadHints& /*hints*/) override { return link_; }
    void finish() override { link_.finish(); }

private:
    LinkReceiver link_;
};

} // namespace

std::unique_ptr<StreamInput> openHostInput(const ReceiverOptions& options, Waiter& waiter)
{
    if (!options.location.empty() && !options.link.empty())
        throw Error(ErrorKind::Settings,
                    "A receiver has one input, but both location and link are set.");
    if (!options.link.empty())
        return std::make_unique<LinkInput>(options.link, waiter);
    return std::make_unique<FileInput>(options, waiter);
}

} // namespace axv
