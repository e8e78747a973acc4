#pragma once

#include <string>

#include "fpga/base/byte_queue.h"
#include "fpga/base/destination.h"
#include "fpga/base/file_lock.h"
#include "fpga/base/waiter.h"

namespace axv {

/// A file that is written in place, a device or a pipe. A wait that ends early loses no bytes.
class OutputFile {
public:
    /// Opens or creates `path`, and never blocks. What a file held stays until connect(), so that
    /// a start that fails loses nothing. Throws if it is of another kind.
    OutputFile(std::string path, const FileKind& kind, Waiter& waiter);
    /// Writes as much of the buffer as goes without waiting.
    ~OutputFile();
    OutputFile(const OutputFile&) = delete;
    OutputFile& operator=(const OutputFile&) = delete;

    /// Whether connect() has yet to discard what an earlier run wrote.
    bool hasOldContent() const { return hasOldContent_; }
    /// Waits until a pipe has a reader. Flow::End once the pipe is closed, at either end. Throws
    /// if the file is being read or written.
    Flow connect();
    /// What is still to be written.
    ByteQueue& buffer() { return buffer_; }
    /// Writes out the buffer, once connected. Flow::End if the reader has left.
    Flow drain(Timeout timeout);
    /// Lets a pipe's reader see the end. Any other file stays open.
    void hangUp();

    const Destination& destination() const { return destination_; }
    /// For another process to write through. A pipe has none until it is connected.
    int fd() const { return fd_.get(); }

private:
    int writeSome();

    Destination destination_;
    Waiter& waiter_;
    UniqueFd fd_;
    FileLock mark_;
    ByteQueue buffer_;
    bool awaitsClaim_; // A regular file, until connect().
    bool hasOldContent_ = false;
    bool hungUp_ = false;
};

} // namespace axv
