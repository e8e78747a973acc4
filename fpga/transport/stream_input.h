#pragma once

#include <memory>
#include <string_view>

#include "fpga/files/read_hints.h"
#include "fpga/stream/stream.h"
#include "fpga/transport/stream_options.h"

namespace axv {

/// Where a StreamReceiver's stream comes from.
class StreamInput {
public:
    virtual ~StreamInput() = default;

    virtual std::string_view backend() const = 0;
    virtual bool isLive() const = 0;
    /// Whether open() may be called again, for the same stream from its start.
    virtual bool rewinds() const = 0;
    /// The stream lives until the next call.
    virtual StreamSource& open(const ReadHints& hints) = 0;
    /// See FrameSource::finish().
    virtual void finish() {}
};

/// The `location` or `link` of `options`. Throws at once if it cannot be had.
std::unique_ptr<StreamInput> openHostInput(const ReceiverOptions& options, Waiter& waiter);

} // namespace axv
