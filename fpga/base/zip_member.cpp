#include "fpga/base/zip_member.h"

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdio>
#include <optional>

#include <archive.h>
#include <archive_entry.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

constexpr size_t kZipReadBytes = size_t{128} << 10;
constexpr uint64_t kMostMemberBytes = uint64_t{1} << 30;

void checkMemberSize(const std::string& name, uint64_t bytes)
{
    if (bytes > kMostMemberBytes)
        throw Error(ErrorKind::Data, "{} is past the limit of 1 GiB for a member of an archive.",
                    name);
}

/// libarchive withholds a name that this thread's locale cannot spell.
class Utf8Locale {
public:
    Utf8Locale() : own_(newlocale(LC_CTYPE_MASK, "C.UTF-8", nullptr)), before_(uselocale(own_)) {}
    ~Utf8Locale()
    {
        uselocale(before_);
        if (own_ != nullptr)
            freelocale(own_);
    }
    Utf8Locale(const Utf8Locale&) = delete;
    Utf8Locale& operator=(const Utf8Locale&) = delete;

private:
    locale_t own_;
    locale_t before_;
};

/// One pass over the members of an archive.
class ZipPass {
public:
    enum class Order : uint8_t { ByDirectory, FromTheFront };
    struct Entry {
        std::string name;
        std::optional<uint64_t> size;
    };

    ZipPass(int fd, Order order) : zip_(archive_read_new(), archive_read_free)
    {
        if (!zip_)
            throw std::bad_alloc();
        if (order == Order::ByDirectory)
            archive_read_support_format_zip_seekable(zip_.get());
        else
            archive_read_support_format_zip_streamable(zip_.get());
        ::lseek(fd, 0, SEEK_SET);
        isOpen_ = archive_read_open_fd(zip_.get(), fd, kZipReadBytes) == ARCHIVE_OK;
    }

    /// Empty after the last, and where the archive is cut or damaged.
    std::optional<Entry> next()
    {
        const Utf8Locale locale;
        archive_entry* entry = nullptr;
        const int result = isOpen_ ? archive_read_next_header(zip_.get(), &entry) : ARCHIVE_FATAL;
        if (result != ARCHIVE_OK && result != ARCHIVE_WARN)
            return std::nullopt;
        const char* name = archive_entry_pathname(entry);
        Entry found{name != nullptr ? name : "", std::nullopt};
        if (archive_entry_size_is_set(entry) != 0)
            found.size = archive_entry_size(entry);
        return found;
    }

    /// More of that member; nothing at its end. Empty if it goes on, but cannot be unpacked.
    std::optional<std::string_view> unpack()
    {
        const void* bytes = nullptr;
        size_t count = 0;
        int result = ARCHIVE_OK;
        for (la_int64_t offset = 0; result == ARCHIVE_OK && count == 0;)
            result = archive_read_data_block(zip_.get(), &bytes, &count, &offset);
        if (result == ARCHIVE_OK)
            return std::string_view(static_cast<const char*>(bytes), count);
        return result == ARCHIVE_EOF ? std::optional(std::string_view()) : std::nullopt;
    }

    std::string complaint() const
    {
        const char* text = archive_error_string(zip_.get());
        return printable(trimmed(text != nullptr ? text : "its data is damaged"));
    }

    /// Whether unpacking failed for want of more bytes. libarchive says so only in words.
    bool ranOut() const
    {
        const std::string text = lowercase(complaint());
        // -5 is zlib's Z_BUF_ERROR.
        return text.find("truncated") != std::string::npos || text.ends_with("(-5)");
    }

private:
    std::unique_ptr<archive, int (*)(archive*)> zip_;
    bool isOpen_ = false;
};

class LibarchiveMember : public ZipMember {
public:
    LibarchiveMember(const std::string& path, InputFile& source, const MemberChoice& choice,
                     Waiter& waiter)
        : source_(source), choice_(choice),
          file_(source.size() ? std::fopen(path.c_str(), "rbe") : std::tmpfile(), std::fclose)
    {
        if (!file_)
            throw cannotUnpack(errno);
        std::optional<ZipPass::Entry> entry;
        if (source.size())
            entry = find();
        content_.emplace(
            entry ? nameOf(*entry) : fmt::format("the {} in {}", choice.noun, source.name()),
            entry ? entry->size : std::nullopt,
            [this](ByteQueue& out, Timeout timeout) { return supply(out, timeout); }, waiter);
    }

    InputFile& content() override { return *content_; }

    std::string loss() const override
    {
        if (hasDirectory_)
            return {};
        return isWhole_ ? fmt::format("{} is cut short, but only after the end of its {}.",
                                      source_.name(), choice_.noun)
                        : fmt::format("{} is cut short, so the rest of its {} is lost.",
                                      source_.name(), choice_.noun);
    }

private:
    Error cannotUnpack(int number) const
    {
        return Error::fromErrno(number, ErrorKind::Read, "Cannot unpack " + source_.name());
    }

    std::string nameOf(const ZipPass::Entry& entry) const
    {
        return fmt::format("{} in {}", quote(entry.name), source_.name());
    }

    /// The directory is at the end, and libarchive cannot resume a wait that ended early.
    Flow copyPipe(Timeout timeout)
    {
        Flow flow = Flow::Ok;
        while ((flow = source_.require(1, timeout)) == Flow::Ok) {
            const std::string_view bytes = source_.bytes();
            if (std::fwrite(bytes.data(), 1, bytes.size(), file_.get()) != bytes.size() ||
                std::fflush(file_.get()) != 0)
                throw Error::fromErrno(errno, ErrorKind::Write,
                                       "Cannot make a temporary copy of " + source_.name());
            source_.consume(bytes.size());
            if (source_.offset() > kMostMemberBytes)
                throw Error(ErrorKind::Data, "{} is past the limit of 1 GiB for a piped archive.",
                            source_.name());
        }
        return flow;
    }

    /// Leaves pass_ at the member.
    ZipPass::Entry find()
    {
        using Order = ZipPass::Order;
        const int fd = fileno(file_.get());
        unsigned best = 0;
        bool listsAny = false;
        for (ZipPass listing(fd, Order::ByDirectory); const auto entry = listing.next();
             listsAny = true)
            best = std::max(best, choice_.merit(entry->name));

        // The directory of a cut archive is gone, or is that of another which is stored in it.
        hasDirectory_ = best > 0;
        pass_.emplace(fd, hasDirectory_ ? Order::ByDirectory : Order::FromTheFront);
        while (const auto entry = pass_->next()) {
            if (choice_.merit(entry->name) >= std::max(best, 1U)) {
                checkMemberSize(nameOf(*entry), entry->size.value_or(0));
                return *entry;
            }
        }
        if (listsAny)
            throw Error(ErrorKind::Data, "{} is a ZIP archive, but it has no {}.", source_.name(),
                        choice_.names);
        throw Error(
            ErrorKind::Data,
            "{} is a ZIP archive that is cut short or damaged, and no {} comes before that.",
            source_.name(), choice_.noun);
    }

    Flow supply(ByteQueue& out, Timeout timeout)
    {
        if (!pass_) {
            if (const Flow flow = copyPipe(timeout); flow != Flow::End)
                return flow;
            find();
        }
        const auto bytes = pass_->unpack();
        if (!bytes && (hasDirectory_ || !pass_->ranOut()))
            throw Error(ErrorKind::Data, "{} cannot be unpacked: {}.", content_->name(),
                        pass_->complaint());
        if (!bytes || bytes->empty()) {
            isWhole_ = bytes.has_value();
            return Flow::End;
        }
        unpacked_ += bytes->size();
        checkMemberSize(content_->name(), unpacked_);
        out.append(*bytes);
        return Flow::Ok;
    }

    InputFile& source_;
    MemberChoice choice_;
    std::unique_ptr<std::FILE, int (*)(std::FILE*)> file_;
    std::optional<ZipPass> pass_;
    std::optional<InputFile> content_;
    uint64_t unpacked_ = 0;
    bool hasDirectory_ = false;
    bool isWhole_ = false;
};

} // namespace

std::unique_ptr<ZipMember> openZipMember(const std::string& path, InputFile& archive,
                                         const MemberChoice& choice, Waiter& waiter)
{
    return std::make_unique<LibarchiveMember>(path, archive, choice, waiter);
}

} // namespace axv
