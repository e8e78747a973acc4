#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace axv {

/// A queue that reuses its items instead of destroying them, and with them their storage.
template <typename Item>
class RecyclingQueue {
public:
    bool empty() const { return size_ == 0; }
    size_t size() const { return size_; }

    Item& operator[](size_t index) { return items_[(head_ + index) % items_.size()]; }
    const Item& operator[](size_t index) const { return items_[(head_ + index) % items_.size()]; }
    Item& front() { return items_[head_]; }
    Item& back() { return (*this)[size_ - 1]; }

    /// The new last item, holding whatever it held before.
    Item& push()
    {
        if (size_ == items_.size()) {
            std::rotate(items_.begin(), items_.begin() + head_, items_.end());
            head_ = 0;
            items_.resize(2 * size_ + 1);
        }
        return (*this)[size_++];
    }

    /// The item is left as it is until the next push().
    void pop() { head_ = --size_ == 0 ? 0 : (head_ + 1) % items_.size(); }
    void clear() { head_ = size_ = 0; }

private:
    std::vector<Item> items_;
    size_t head_ = 0;
    size_t size_ = 0;
};

} // namespace axv
