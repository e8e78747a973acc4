#include "fpga/files/small_text_file.h"

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/base/text_lines.h"
#include "fpga/files/stream_file.h"

namespace axv {

std::string readSmallTextFile(const std::string& path)
{
    constexpr size_t kMostBytes = size_t{1} << 20;

    Waiter waiter;
    InputFile file(path, waiter);
    // Nothing could interrupt a wait for a pipe here.
    if (!isRegularFile(path))
        throw Error(ErrorKind::Read, "{} is not a regular file.", quote(path));
    if (file.require(1, {}) != Flow::Ok)
        return {};
    static_cast<void>(file.require(2, {}));

    std::string text;
    TextLines lines(file);
    for (TextLine line; lines.next(line, {}) == Flow::Ok;) {
        text.append(line.text).append("\n");
        if (text.size() > kMostBytes)
            throw Error(ErrorKind::Data, "{} is past the limit of 1 MiB.", quote(path));
    }
    return text;
}

} // namespace axv
