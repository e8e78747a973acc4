#pragma once

#include <memory>
#include <string>

#include "fpga/base/waiter.h"
#include "fpga/files/read_hints.h"
#include "fpga/stream/stream.h"

// Streams in regular files and named pipes. docs/stream-files.md has the formats.
// Neither function blocks, nor does destroying its result, which `waiter` must outlive. A pipe's
// wait for its peer happens in put() or next(), can be interrupted, and has no timeout.

namespace axv {

/// Chooses the format by extension. FrameEnd and End push out all that is buffered. End closes a
/// pipe, while a regular file takes more events after it. Once a pipe's reader has left, put()
/// returns Flow::End.
std::unique_ptr<StreamSink> createStreamFile(const std::string& path, Waiter& waiter,
                                             Timeout timeout);

/// Recognises the format by content. The first event is a Describe with at least bus.tdataWidth.
/// next() throws where the content is malformed, after giving all that came before.
std::unique_ptr<StreamSource> openStreamFile(const std::string& path, const ReadHints& hints,
                                             Waiter& waiter);

/// Whether opening `path` again gives the same stream from its start.
bool isRegularFile(const std::string& path);

} // namespace axv
