#include "fpga/check/report_file.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

bool namesXml(const std::string& path)
{
    const std::string name = lowercase(path);
    if (!name.ends_with(".json") && !name.ends_with(".xml"))
        throw Error(ErrorKind::Settings,
                    "The report {} must end in .json, or in .xml for JUnit XML.", quote(path));
    return name.ends_with(".xml");
}

} // namespace

ReportFile::ReportFile(const std::string& path, std::string suite)
    : suite_(std::move(suite)), isXml_(namesXml(path)), file_(path, kReportFile)
{
}

std::string ReportFile::textOf(const Report& report) const
{
    return isXml_ ? toJUnit(report, suite_) : toJson(report);
}

void ReportFile::update(const Report& report)
{
    const std::lock_guard lock(mutex_);
    if (!isFinished_)
        file_.update(textOf(report));
}

void ReportFile::finish(const Report& report)
{
    const std::lock_guard lock(mutex_);
    isFinished_ = true;
    file_.finish(textOf(report));
}

} // namespace axv
