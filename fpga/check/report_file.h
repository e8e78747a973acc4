#pragma once

#include <mutex>
#include <string>

#include "fpga/base/atomic_file.h"
#include "fpga/check/report.h"

namespace axv {

/// The report of a run, as JSON or JUnit XML. A file is replaced atomically as the run goes, and a
/// pipe or a device gets only the final report. For any thread.
class ReportFile {
public:
    /// Throws unless the path ends in .json or .xml, and holds no file of another kind.
    ReportFile(const std::string& path, std::string suite);

    /// Does nothing after finish().
    void update(const Report& report);
    void finish(const Report& report);
    bool isDirect() const { return file_.isDirect(); }

private:
    std::string textOf(const Report& report) const;

    std::string suite_;
    bool isXml_;
    std::mutex mutex_;
    RevisedFile file_;
    bool isFinished_ = false;
};

} // namespace axv
