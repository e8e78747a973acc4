#include "fpga/backend/uio/page_address.h"

#include <algorithm>
#include <array>
#include <atomic>
#include <cstring>

#include <fcntl.h>

#include "fpga/backend/uio/uio_node.h"
#include "fpga/base/arithmetic.h"
#include "fpga/base/entropy.h"

namespace axv {

namespace {

/// A file of 64-bit words.
class WordFile {
public:
    explicit WordFile(const std::string& path) : fd_(::open(path.c_str(), O_RDONLY | O_CLOEXEC)) {}

    /// False unless all of them were there.
    bool read(uint64_t index, std::span<uint64_t> words) const
    {
        return ::pread(fd_.get(), words.data(), words.size_bytes(),
                       static_cast<off_t>(index * sizeof(uint64_t))) ==
               static_cast<ssize_t>(words.size_bytes());
    }

private:
    UniqueFd fd_;
};

/// While it lives, each page starts with a random word and its own number, and so is present.
class MarkedPages {
public:
    explicit MarkedPages(std::span<uint8_t> pages) : pages_(pages)
    {
        mark_ = entropyWord() | 1;
        for (size_t i = 0; i < count(); ++i)
            put(i, {mark_, i});
    }
    ~MarkedPages()
    {
        for (size_t i = 0; i < count(); ++i)
            put(i, {});
    }
    MarkedPages(const MarkedPages&) = delete;
    MarkedPages& operator=(const MarkedPages&) = delete;

    size_t count() const { return pages_.size() / pageBytes(); }
    uint64_t firstVirtual() const
    {
        return reinterpret_cast<uintptr_t>(pages_.data()) / pageBytes();
    }
    /// Which of them that page frame is.
    std::optional<uint64_t> at(uint64_t frame, const WordFile& memory) const
    {
        std::array<uint64_t, 2> words{};
        const bool isRead = memory.read(frame * (pageBytes() / sizeof(uint64_t)), words);
        return isRead && words[0] == mark_ ? std::optional(words[1]) : std::nullopt;
    }

private:
    void put(size_t page, const std::array<uint64_t, 2>& words)
    {
        std::memcpy(&pages_[page * pageBytes()], words.data(), sizeof words);
    }

    std::span<uint8_t> pages_;
    uint64_t mark_ = 0;
};

[[noreturn]] void refuseScattered()
{
    throw Error(ErrorKind::Device,
                "The pages of a DMA heap's buffer are not contiguous, so no DMA may have them. "
                "Load zocl, or reserve DMA memory as docs/uio.md shows.");
}

std::optional<uint64_t> frameInPageMap(const MarkedPages& pages, const Machine& machine)
{
    constexpr uint64_t kPresent = uint64_t{1} << 63;
    constexpr uint64_t kFrame = (uint64_t{1} << 55) - 1;
    std::vector<uint64_t> entries(pages.count());
    if (!WordFile(machine.path("proc/self/pagemap")).read(pages.firstVirtual(), entries) ||
        (entries[0] & kPresent) == 0 || (entries[0] & kFrame) == 0)
        return std::nullopt;
    const uint64_t first = entries[0] & kFrame;
    for (size_t i = 0; i < entries.size(); ++i) {
        if ((entries[i] & (kPresent | kFrame)) != (kPresent | (first + i)))
            refuseScattered();
    }
    return first;
}

/// Page frames in runs, from the top of memory down, since CMA is usually up there.
std::vector<AddressRange> runsOfFrames(const Machine& machine)
{
    constexpr uint64_t kRun = 4096;
    std::vector<AddressRange> runs;
    for (const AddressRange& range : machine.ram()) {
        const uint64_t end = (range.last + 1) / pageBytes();
        for (uint64_t first = range.first / pageBytes(); first < end; first += kRun)
            runs.push_back({first, std::min(first + kRun, end) - 1});
    }
    std::ranges::reverse(runs);
    return runs;
}

/// Newer kernels hide the heap from the page map, so the marks are looked for. Only pages that a
/// driver has taken are read: none that is free, reserved, or a file's or a process's.
std::optional<uint64_t> frameByMarks(const MarkedPages& pages, const Machine& machine)
{
    constexpr uint64_t kAnyUse = (uint64_t{1} << 33) - 1;
    static std::atomic<size_t> lastRun = 0; // The next buffer is seldom far.
    const std::vector<AddressRange> runs = runsOfFrames(machine);
    const WordFile flags(machine.path("proc/kpageflags"));
    const WordFile memory(machine.path("dev/mem"));
    std::vector<uint64_t> uses;
    for (size_t tried = 0, start = lastRun; tried < runs.size(); ++tried) {
        const size_t run = (start + tried) % runs.size();
        uses.resize(static_cast<size_t>(runs[run].last - runs[run].first + 1));
        if (!flags.read(runs[run].first, uses))
            continue;
        // Of N frames in a row, one is a multiple of N.
        for (uint64_t frame = roundUp(runs[run].first, pages.count()); frame <= runs[run].last;
             frame += pages.count()) {
            const bool isDrivers =
                (uses[static_cast<size_t>(frame - runs[run].first)] & kAnyUse) == 0;
            const auto page = isDrivers ? pages.at(frame, memory) : std::nullopt;
            if (!page)
                continue;
            for (size_t i = 0; i < pages.count(); ++i) {
                if (pages.at(frame - *page + i, memory) != i)
                    refuseScattered();
            }
            lastRun = run;
            return frame - *page;
        }
    }
    return std::nullopt;
}

} // namespace

uint64_t physicalAddressOf(std::span<uint8_t> pages, const Machine& machine)
{
    const MarkedPages marked(pages);
    auto frame = frameInPageMap(marked, machine);
    if (!frame)
        frame = frameByMarks(marked, machine);
    if (!frame)
        throw Error(ErrorKind::Permission,
                    "Linux does not tell where the pages of its DMA heap are. Run as root. If that "
                    "is not enough, load zocl, or reserve DMA memory as docs/uio.md shows.");
    return *frame * pageBytes();
}

} // namespace axv
