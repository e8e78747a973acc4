#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "fpga/base/byte_queue.h"
#include "fpga/base/file_lock.h"
#include "fpga/base/unique_fd.h"
#include "fpga/base/waiter.h"

namespace axv {

/// The bytes of a regular file or a pipe. A wait that ends early loses none of them.
class InputFile {
public:
    /// Adds at least one byte to the queue, unless it returns other than Ok.
    using Supplier = std::function<Flow(ByteQueue&, Timeout)>;

    /// Never blocks. Throws if `path` is missing, unreadable or a directory.
    InputFile(const std::string& path, Waiter& waiter);
    /// For bytes that have no path, such as an archive's member. `name` is quoted already.
    InputFile(std::string name, std::optional<uint64_t> size, Supplier supplier, Waiter& waiter);

    /// Reads until `count` bytes are buffered. Flow::End if the file has fewer.
    Flow require(size_t count, Timeout timeout)
    {
        Flow flow = Flow::Ok;
        while (flow == Flow::Ok && buffer_.size() < count)
            flow = readMore(timeout);
        return flow;
    }

    /// What is buffered. Valid until the next require(), even if consumed.
    std::string_view bytes() const { return buffer_.view(); }
    void consume(size_t count)
    {
        buffer_.consume(count);
        offset_ += count;
    }

    /// Where bytes() starts in the file.
    uint64_t offset() const { return offset_; }
    /// Empty for a pipe.
    std::optional<uint64_t> size() const { return size_; }
    /// The path, quoted for messages.
    const std::string& name() const { return name_; }
    /// For one who depends on the file for longer than it is open.
    FileLock takeMark() { return std::move(mark_); }

private:
    Flow readMore(Timeout timeout);
    Flow waitForWriter();

    std::string name_;
    Waiter& waiter_;
    UniqueFd fd_;
    FileLock mark_;
    Supplier supplier_;
    std::optional<uint64_t> size_;
    ByteQueue buffer_;
    uint64_t offset_ = 0;
    bool awaitsWriter_ = false;
    bool ended_ = false;
};

} // namespace axv
