#pragma once

#include <exception>
#include <mutex>
#include <optional>
#include <string>

#include "fpga/base/atomic_file.h"
#include "fpga/check/check_settings.h"
#include "fpga/check/report.h"

namespace axv {

/// The report of a run, as JSON or JUnit XML, and its page. A file is replaced atomically as the
/// run goes, and a pipe or a device gets only the final report. For any thread.
///
/// Each call writes what it can before it throws, so that one bad path leaves no earlier pass at
/// the other. A path is bad if it names another of the run's files or holds a file of another kind,
/// and the report's unless it ends in .json or .xml.
class ReportFile {
public:
    ReportFile(const CheckSettings& settings, std::string suite);

    /// Does nothing after finish().
    void update(const Report& report);
    /// Like update(), but opens no pipe: one that is opened and closed again ends its reader.
    void updateFiles(const Report& report);
    void finish(const Report& report);

private:
    template <typename Write>
    void writeBoth(const Report& report, const Write& write);

    std::string suite_;
    bool isXml_ = false;
    std::mutex mutex_;
    std::optional<RevisedFile> report_;
    std::optional<RevisedFile> page_;
    std::exception_ptr badPath_;
    bool isFinished_ = false;
};

} // namespace axv
