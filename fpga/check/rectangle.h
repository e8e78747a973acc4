#pragma once

namespace axv {

struct Rectangle {
    unsigned x = 0;
    unsigned y = 0;
    unsigned width = 0;
    unsigned height = 0;

    unsigned right() const { return x + width; }
    unsigned bottom() const { return y + height; }
    bool contains(unsigned column, unsigned row) const
    {
        return column - x < width && row - y < height;
    }
    bool operator==(const Rectangle&) const = default;
};

} // namespace axv
