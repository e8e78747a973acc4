#pragma once

#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "fpga/base/input_file.h"

namespace axv {

/// Which member of an archive is wanted.
struct MemberChoice {
    /// The greatest is taken, and 0 never. Of a cut archive, the first that will do is.
    std::function<unsigned(std::string_view name)> merit;
    /// For messages, as in "waveform" and "waveform.csv or waveform.vcd".
    std::string_view noun;
    std::string_view names;
};

/// One member of a ZIP archive, which may be cut short or come down a pipe.
class ZipMember {
public:
    virtual ~ZipMember() = default;

    /// Reading it throws where it is damaged, or past the limit of 1 GiB.
    virtual InputFile& content() = 0;
    /// Once the content has ended: a sentence, if the archive was cut.
    virtual std::string loss() const = 0;
};

/// `archive` is `path`, of which nothing has been consumed. Never blocks. Throws if there is no
/// such member (for a pipe, when it is read), or if the build has no ZIP library.
std::unique_ptr<ZipMember> openZipMember(const std::string& path, InputFile& archive,
                                         const MemberChoice& choice, Waiter& waiter);

} // namespace axv
