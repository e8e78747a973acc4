#include "fpga/base/file_kind.h"

#include <algorithm>
#include <cerrno>
#include <optional>

#include <fcntl.h>
#include <sys/stat.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/base/unique_fd.h"

namespace axv {

namespace {

using namespace std::string_view_literals;

constexpr size_t kTellingBytes = size_t{64} << 10;

/// Empty unless `path` leads to a regular file. Nothing else is opened, since a pipe would notice.
std::optional<std::string> startOfFile(const std::string& path)
{
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0 || !S_ISREG(status.st_mode))
        return std::nullopt;
    std::string start(static_cast<size_t>(std::min<uint64_t>(status.st_size, kTellingBytes)), '\0');
    if (start.empty())
        return start;
    const UniqueFd fd(::open(path.c_str(), O_RDONLY | O_NONBLOCK | O_CLOEXEC | O_NOCTTY));
    const ssize_t count = fd ? ::read(fd.get(), start.data(), start.size()) : -1;
    if (count < 0) {
        const int number = errno;
        throw Error::fromErrno(number, ErrorKind::Read, "Cannot tell what is in " + quote(path));
    }
    start.resize(count);
    return start;
}

/// Without what an editor or a spreadsheet may have added: a byte-order mark, UTF-16's zeros,
/// quotes and blanks.
std::string gistOf(std::string_view start)
{
    std::string gist = lowercase(start);
    std::erase_if(gist, [](char letter) {
        return static_cast<unsigned char>(letter) >= 0x80 ||
               "\0 \t\r\""sv.find(letter) != std::string_view::npos;
    });
    std::replace(gist.begin(), gist.end(), ';', ',');
    return gist.erase(0, gist.find_first_not_of('\n'));
}

bool startsWithAny(std::string_view text, std::initializer_list<std::string_view> starts)
{
    return std::any_of(starts.begin(), starts.end(),
                       [text](std::string_view start) { return text.starts_with(start); });
}

bool startsPng(std::string_view start)
{
    return start.starts_with("\x89PNG\r\n\x1a\n");
}

bool startsReport(std::string_view start)
{
    const std::string gist = gistOf(start);
    return (gist.starts_with('{') && gist.find("verdict:") != std::string::npos) ||
           (gist.starts_with('<') && gist.find("<testsuite") != std::string::npos);
}

bool startsChecksums(std::string_view start)
{
    return startsWithAny(gistOf(start), {"#axivideochecksums", "frame,crc32\n"});
}

bool startsStream(std::string_view start)
{
    constexpr std::string_view kAxisMagic = "\x89"
                                            "AXIS\r\n\x1a";
    return kAxisMagic.starts_with(start.substr(0, kAxisMagic.size())) ||
           startsWithAny(gistOf(start),
                         {"#axivideoversion", "//axivideoversion", "$commentaxivideoversion",
                          "tdata,tuser,tlast\n", "data,de,hsync,vsync,hblank,vblank,field\n"});
}

bool startsStreamOrWords(std::string_view start)
{
    const std::string gist = gistOf(start);
    const auto lines = split(gist, '\n');
    const auto hasOnlyWords = [](std::string_view line) {
        return line.substr(0, line.find("//")).find_first_not_of("0123456789abcdefxz_@") ==
               std::string_view::npos;
    };
    return startsStream(start) || (gist.find_first_of("0123456789") != std::string::npos &&
                                   std::all_of(lines.begin(), lines.end(), hasOnlyWords));
}

bool startsWaves(std::string_view start)
{
    // An FST file starts with a block of type 0 and of 329 bytes.
    return start.starts_with("\0\0\0\0\0\0\0\x01\x49"sv) ||
           gistOf(start).starts_with("$versiongeneratedbyverilatedvcd");
}

} // namespace

const FileKind kPngFile{"a PNG image", startsPng};
const FileKind kReportFile{"a report", startsReport};
const FileKind kChecksumFile{"a checksum list", startsChecksums};
const FileKind kStreamFile{"a stream file as axivideo writes them", startsStream};
const FileKind kHexStreamFile{"a stream file or hex words", startsStreamOrWords};
const FileKind kWaveFile{"a file of Verilator's waves", startsWaves};
const FileKind kAnyFile{"a file", [](std::string_view /*start*/) { return true; }};

bool isFileOfKind(const std::string& path, const FileKind& kind)
{
    const auto start = startOfFile(path);
    return start && !start->empty() && kind.recognises(*start);
}

void requireKindOrNothing(const std::string& path, const FileKind& kind)
{
    const auto start = startOfFile(path);
    if (!start || kind.recognises(*start))
        return;
    if (start->size() == kTellingBytes || start->find_first_not_of(" \t\r\n") != std::string::npos)
        throw Error(ErrorKind::Settings,
                    "Cannot write {}: that would replace a file which is not {}. An output spares "
                    "any file that is of another kind, or is being read or written. Choose another "
                    "name, or delete the file first.",
                    quote(path), kind.name);
}

} // namespace axv
