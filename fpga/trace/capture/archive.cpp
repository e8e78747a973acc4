#include "fpga/trace/capture/archive.h"

#include <cstring>

#include <zip.h>
#define ZLIB_CONST
#include <zlib.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr size_t kPieceBytes = size_t{128} << 10;
constexpr uint64_t kMostMemberBytes = uint64_t{1} << 30;

/// 0 for a member that is no waveform. The CSV is best: Vivado's VCD can lack the last samples.
unsigned meritOf(std::string_view member)
{
    const std::string name = lowercase(member.substr(member.rfind('/') + 1));
    if (name.starts_with("._")) // What macOS adds to an archive.
        return 0;
    return (name.ends_with(".csv")   ? 2
            : name.ends_with(".vcd") ? 1
                                     : 0) *
           (name.starts_with("waveform.") ? 3 : 1);
}

void checkSize(const std::string& name, uint64_t bytes)
{
    if (bytes > kMostMemberBytes)
        throw Error(ErrorKind::Data, "{} is past the limit of 1 GiB for a member of an archive.",
                    name);
}

[[noreturn]] void refuseDamage(const std::string& name, std::string_view reason)
{
    throw Error(ErrorKind::Data, "{} cannot be unpacked: {}.", name, reason);
}

using ZipPointer = std::unique_ptr<zip_t, decltype(&zip_discard)>;

class DirectoryArchive : public Archive {
public:
    DirectoryArchive(ZipPointer zip, const std::string& name, Waiter& waiter) : zip_(std::move(zip))
    {
        zip_stat_t best{};
        unsigned bestMerit = 0;
        for (zip_int64_t index = 0; index < zip_get_num_entries(zip_.get(), 0); ++index) {
            zip_stat_t entry{};
            if (zip_stat_index(zip_.get(), index, 0, &entry) == 0 && entry.name != nullptr &&
                meritOf(entry.name) > bestMerit) {
                best = entry;
                bestMerit = meritOf(entry.name);
            }
        }
        if (bestMerit == 0)
            throw Error(ErrorKind::Data,
                        "{} is a ZIP archive, but no ILA capture: it has no waveform.csv or "
                        "waveform.vcd.",
                        name);

        const std::string memberName = fmt::format("{} in {}", quote(best.name), name);
        checkSize(memberName, best.size);
        file_.reset(zip_fopen_index(zip_.get(), best.index, 0));
        if (!file_)
            refuseDamage(memberName, zip_strerror(zip_.get()));
        member_.emplace(
            memberName, best.size, [this](ByteQueue& out, Timeout) { return unpack(out); }, waiter);
    }

    InputFile& member() override { return *member_; }

private:
    Flow unpack(ByteQueue& out)
    {
        const zip_int64_t count = zip_fread(file_.get(), out.reserve(kPieceBytes), kPieceBytes);
        if (count < 0)
            refuseDamage(member_->name(), zip_file_strerror(file_.get()));
        unpacked_ += count;
        if (unpacked_ > *member_->size())
            refuseDamage(member_->name(), "it is longer than the archive says");
        out.commit(static_cast<size_t>(count));
        return count > 0 ? Flow::Ok : Flow::End;
    }

    ZipPointer zip_;
    std::unique_ptr<zip_file_t, decltype(&zip_fclose)> file_{nullptr, zip_fclose};
    std::optional<InputFile> member_;
    uint64_t unpacked_ = 0;
};

/// The header in front of each member (APPNOTE 4.3.7).
struct LocalHeader {
    static constexpr std::string_view kMark = "PK\x03\x04";
    static constexpr size_t kBytes = 30;
    static constexpr unsigned kEncrypted = 1;
    static constexpr unsigned kSizesFollow = 8;

    explicit LocalHeader(std::string_view bytes)
    {
        const auto number = [&](size_t offset, size_t size) {
            uint32_t value = 0;
            std::memcpy(&value, bytes.data() + offset, size);
            return value;
        };
        flags = number(6, 2);
        method = number(8, 2);
        crc = number(14, 4);
        packedBytes = number(18, 4);
        nameBytes = number(26, 2);
        length = kBytes + nameBytes + number(28, 2);
    }

    unsigned flags;
    unsigned method;
    uint32_t crc;
    uint32_t packedBytes;
    size_t nameBytes;
    size_t length;
};

class SequentialArchive : public Archive {
public:
    SequentialArchive(InputFile& file, Waiter& waiter)
        : file_(file),
          member_(
              "the waveform in " + file.name(), std::nullopt,
              [this](ByteQueue& out, Timeout timeout) { return supply(out, timeout); }, waiter),
          isCut_(file.size().has_value())
    {
        if (inflateInit2(&inflater_, -MAX_WBITS) != Z_OK)
            throw std::bad_alloc();
    }
    ~SequentialArchive() override { inflateEnd(&inflater_); }
    SequentialArchive(const SequentialArchive&) = delete;
    SequentialArchive& operator=(const SequentialArchive&) = delete;

    InputFile& member() override { return member_; }

    std::string loss() const override
    {
        if (!isCut_)
            return {};
        return fmt::format("{} is cut short, {}.", file_.name(),
                           isWhole_ ? "but only after the end of its waveform"
                                    : "so the rest of its waveform is lost");
    }

private:
    Flow supply(ByteQueue& out, Timeout timeout)
    {
        Flow flow = header_ ? Flow::Ok : findMember(timeout);
        if (flow == Flow::End)
            throw Error(ErrorKind::Data,
                        "{} is a ZIP archive that is cut short or damaged, and no waveform comes "
                        "before that.",
                        file_.name());
        for (const size_t before = out.size(); flow == Flow::Ok && out.size() == before;) {
            if (isWhole_)
                return Flow::End;
            flow = file_.require(1, timeout);
            if (flow == Flow::Ok || flow == Flow::End)
                unpack(out);
            flow = out.size() > before ? Flow::Ok : flow;
        }
        isCut_ |= flow == Flow::End && !isWhole_;
        return flow;
    }

    /// Searches, since a header need not say how long its member is.
    Flow findMember(Timeout timeout)
    {
        for (;;) {
            if (const Flow flow = file_.require(LocalHeader::kBytes, timeout); flow != Flow::Ok)
                return flow;
            if (const size_t at = file_.bytes().find(LocalHeader::kMark); at != 0) {
                file_.consume(std::min(at, file_.bytes().size() - LocalHeader::kMark.size()));
                continue;
            }
            const LocalHeader header(file_.bytes());
            if (const Flow flow = file_.require(header.length, timeout); flow != Flow::Ok)
                return flow;
            if (meritOf(file_.bytes().substr(LocalHeader::kBytes, header.nameBytes)) == 0) {
                file_.consume(LocalHeader::kMark.size());
                continue;
            }
            const bool isStored =
                header.method == ZIP_CM_STORE && (header.flags & LocalHeader::kSizesFollow) == 0;
            if ((header.flags & LocalHeader::kEncrypted) != 0 ||
                (!isStored && header.method != ZIP_CM_DEFLATE))
                refuseDamage(member_.name(), "its packing needs the whole archive, as a file");
            file_.consume(header.length);
            header_ = header;
            return Flow::Ok;
        }
    }

    void unpack(ByteQueue& out)
    {
        const std::string_view packed = file_.bytes();
        auto* const start = reinterpret_cast<Bytef*>(out.reserve(kPieceBytes));
        size_t count = 0;
        if (header_->method == ZIP_CM_STORE) {
            count = std::min({packed.size(), kPieceBytes,
                              static_cast<size_t>(header_->packedBytes - unpacked_)});
            std::copy_n(packed.begin(), count, start);
            file_.consume(count);
            isWhole_ = unpacked_ + count == header_->packedBytes;
        } else {
            inflater_.next_in = reinterpret_cast<const Bytef*>(packed.data());
            inflater_.avail_in = static_cast<uInt>(packed.size());
            inflater_.next_out = start;
            inflater_.avail_out = kPieceBytes;
            const int result = inflate(&inflater_, Z_NO_FLUSH);
            if (result != Z_OK && result != Z_STREAM_END && result != Z_BUF_ERROR)
                refuseDamage(member_.name(), "its data is damaged");
            file_.consume(packed.size() - inflater_.avail_in);
            count = kPieceBytes - inflater_.avail_out;
            isWhole_ = result == Z_STREAM_END;
        }
        crc_ = crc32_z(crc_, start, count);
        if (isWhole_ && (header_->flags & LocalHeader::kSizesFollow) == 0 && crc_ != header_->crc)
            refuseDamage(member_.name(), "its CRC is wrong");
        unpacked_ += count;
        checkSize(member_.name(), unpacked_);
        out.commit(count);
    }

    InputFile& file_;
    InputFile member_;
    std::optional<LocalHeader> header_;
    z_stream inflater_{};
    uLong crc_ = 0;
    uint64_t unpacked_ = 0;
    bool isWhole_ = false;
    bool isCut_; // A regular file is read this way only if it has no directory.
};

} // namespace

std::unique_ptr<Archive> openByDirectory(const std::string& path, const std::string& name,
                                         Waiter& waiter)
{
    ZipPointer zip(zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard);
    return zip ? std::make_unique<DirectoryArchive>(std::move(zip), name, waiter) : nullptr;
}

std::unique_ptr<Archive> openInSequence(InputFile& file, Waiter& waiter)
{
    return std::make_unique<SequentialArchive>(file, waiter);
}

} // namespace axv
