#include "fpga/base/utf16_decoder.h"

#include <cerrno>
#include <cstdint>

#include "fpga/base/error.h"

namespace axv {

namespace {

iconv_t openUtf16Converter(Utf16Decoder::Order order)
{
    const bool isBig = order == Utf16Decoder::Order::BigEndian;
    // A small board image may lack glibc's module for UTF-16. UCS-2 is built in.
    for (const char* name : {isBig ? "UTF-16BE" : "UTF-16LE", isBig ? "UCS-2BE" : "UCS-2LE"}) {
        if (iconv_t converter = iconv_open("UTF-8", name);
            reinterpret_cast<intptr_t>(converter) != -1)
            return converter;
    }
    throw Error::fromErrno(errno, ErrorKind::Read, "Cannot convert from UTF-16");
}

} // namespace

std::optional<Utf16Decoder::Order> Utf16Decoder::orderOf(std::string_view start,
                                                         const std::string& name)
{
    if (start.starts_with("\xff\xfe"))
        return Order::LittleEndian;
    if (start.starts_with("\xfe\xff"))
        return Order::BigEndian;
    const auto isZero = [start](size_t at) { return start[at] == 0; };
    if (start.size() >= 4 && isZero(0) != isZero(1) && isZero(0) == isZero(2) &&
        isZero(1) == isZero(3))
        throw Error(ErrorKind::Data,
                    "{} looks like UTF-16 without a byte-order mark, which is not read. Save it "
                    "as UTF-8, or with the mark.",
                    name);
    return std::nullopt;
}

Utf16Decoder::Utf16Decoder(Order order) : converter_(openUtf16Converter(order), iconv_close) {}

std::string_view Utf16Decoder::decode(std::string_view& bytes)
{
    constexpr std::string_view kReplacement = "\xef\xbf\xbd";
    // No two bytes become more than three.
    decoded_.resize(bytes.size() / 2 * 3);
    char* in = const_cast<char*>(bytes.data());
    char* out = decoded_.data();
    size_t left = bytes.size();
    size_t room = decoded_.size();
    while (iconv(converter_.get(), &in, &left, &out, &room) == static_cast<size_t>(-1) &&
           errno == EILSEQ) {
        out += kReplacement.copy(out, room);
        room -= kReplacement.size();
        in += 2;
        left -= 2;
    }
    bytes.remove_prefix(bytes.size() - left);
    return {decoded_.data(), decoded_.size() - room};
}

} // namespace axv
