#include "fpga/check/report_file.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/check/report_html.h"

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

/// Keeps the first error in `error`.
template <typename Action>
void attempt(std::exception_ptr& error, const Action& action)
{
    try {
        action();
    } catch (const Error& /*kept*/) {
        if (!error)
            error = std::current_exception();
    }
}

} // namespace

ReportFile::ReportFile(const CheckSettings& settings, std::string suite) : suite_(std::move(suite))
{
    if (!settings.report.empty()) {
        attempt(badPath_, [&] {
            settings.checkReportPath();
            isXml_ = namesXml(settings.report);
            report_.emplace(settings.report, kReportFile);
        });
    }
    if (!settings.html.empty()) {
        attempt(badPath_, [&] {
            settings.checkPagePath();
            page_.emplace(settings.html, kPageFile);
        });
    }
}

template <typename Write>
void ReportFile::writeBoth(const Report& report, const Write& write)
{
    std::exception_ptr error = badPath_;
    if (page_)
        attempt(error, [&] { write(*page_, toHtml(report, suite_)); });
    if (report_)
        attempt(error, [&] { write(*report_, isXml_ ? toJUnit(report, suite_) : toJson(report)); });
    if (error)
        std::rethrow_exception(error);
}

void ReportFile::update(const Report& report)
{
    const std::lock_guard lock(mutex_);
    if (!isFinished_)
        writeBoth(report, [](RevisedFile& file, const std::string& text) { file.update(text); });
}

void ReportFile::updateFiles(const Report& report)
{
    const std::lock_guard lock(mutex_);
    writeBoth(report, [](RevisedFile& file, const std::string& text) {
        if (!file.isDirect())
            file.update(text);
    });
}

void ReportFile::finish(const Report& report)
{
    const std::lock_guard lock(mutex_);
    isFinished_ = true;
    writeBoth(report, [](RevisedFile& file, const std::string& text) { file.finish(text); });
}

} // namespace axv
