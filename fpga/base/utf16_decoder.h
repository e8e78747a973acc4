#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include <iconv.h>

namespace axv {

/// Turns UTF-16 into UTF-8, piece by piece.
class Utf16Decoder {
public:
    enum class Order : bool { LittleEndian, BigEndian };

    /// By the byte-order mark. Empty for text without one. Throws if that looks like UTF-16 all the
    /// same. `name` is quoted already.
    static std::optional<Order> orderOf(std::string_view start, const std::string& name);

    explicit Utf16Decoder(Order order);

    /// Takes all whole characters from the front of `bytes`. What is no character becomes U+FFFD.
    /// The result is valid until the next call.
    std::string_view decode(std::string_view& bytes);

private:
    std::unique_ptr<void, int (*)(iconv_t)> converter_;
    std::string decoded_;
};

} // namespace axv
