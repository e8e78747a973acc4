#pragma once

#include <algorithm>
#include <cstring>
#include <string_view>
#include <vector>

namespace axv {

/// Bytes that join at the back and leave at the front, always in one piece. It stops allocating
/// once it has held its most.
class ByteQueue {
public:
    /// Valid until the next reserve() or append(), even if consumed.
    std::string_view view() const { return {storage_.data() + begin_, size()}; }
    size_t size() const { return end_ - begin_; }
    bool empty() const { return begin_ == end_; }

    /// Room for `count` more bytes, which join the queue with commit().
    char* reserve(size_t count)
    {
        if (begin_ > 0 && (begin_ >= size() || storage_.size() - end_ < count)) {
            std::memmove(storage_.data(), storage_.data() + begin_, size());
            end_ -= begin_;
            begin_ = 0;
        }
        if (storage_.size() - end_ < count)
            storage_.resize(std::max(end_ + count, 2 * storage_.size()));
        return storage_.data() + end_;
    }
    void commit(size_t count) { end_ += count; }

    void append(std::string_view bytes)
    {
        std::copy(bytes.begin(), bytes.end(), reserve(bytes.size()));
        commit(bytes.size());
    }

    void consume(size_t count) { begin_ += count; }

private:
    std::vector<char> storage_;
    size_t begin_ = 0;
    size_t end_ = 0;
};

} // namespace axv
