#include "fpga/check/check_settings.h"

#include <filesystem>

#include "fpga/base/error.h"

namespace axv {

namespace {

bool isSameFile(const std::string& left, const std::string& right)
{
    namespace fs = std::filesystem;
    if (left.empty() || right.empty())
        return false;
    std::error_code error;
    if (fs::equivalent(left, right, error))
        return true;
    const fs::path resolved = fs::weakly_canonical(fs::absolute(left), error);
    return !error && resolved == fs::weakly_canonical(fs::absolute(right), error);
}

/// Throws if `output`, which is one of the paths in `settings`, is the same file as another.
void checkOutput(const CheckSettings& settings, const char* name, const std::string& output)
{
    for (const auto& [otherName, other] : {std::pair{"report", &settings.report},
                                           {"html", &settings.html},
                                           {"checksums", &settings.checksums},
                                           {"diff-image", &settings.diffImage},
                                           {"reference", &settings.reference},
                                           {"expected-checksums", &settings.expectedChecksums}}) {
        if (other != &output && isSameFile(output, *other))
            throw Error(ErrorKind::Settings,
                        "{} and {} are the same file, {}, which would be overwritten.", name,
                        otherName, quote(output));
    }
}

} // namespace

std::vector<Setting> CheckSettings::listed() const
{
    const auto path = [](const std::string& text) {
        return text.empty() ? Setting::Value() : Setting::Value(text);
    };
    return {{"report", path(report)},
            {"reference", path(reference)},
            {"tolerance", tolerance},
            {"checksums", path(checksums)},
            {"expected-checksums", path(expectedChecksums)},
            {"diff-image", path(diffImage)},
            {"stamps", std::string(nameIn(kStampUseNames, stamps))},
            {"expected-frames", expectedFrames},
            {"warm-up-frames", warmUpFrames},
            {"duration-ms", durationMs},
            {"max-faults", maxFaults},
            {"fail", fail},
            {"html", path(html)},
            {"min-psnr", minPsnr},
            {"min-ssim", minSsim},
            {"ignore", path(ignore)},
            {"border", border},
            {"max-frozen", maxFrozen},
            {"max-black", maxBlack},
            {"max-latency-ms", maxLatencyMs},
            {"max-jitter-ms", maxJitterMs}};
}

void CheckSettings::checkReportPath() const
{
    checkOutput(*this, "report", report);
}

void CheckSettings::checkPagePath() const
{
    checkOutput(*this, "html", html);
}

void CheckSettings::check() const
{
    checkOutput(*this, "checksums", checksums);
    checkOutput(*this, "diff-image", diffImage);
    if (!reference.empty())
        return;
    for (const auto& [name, isSet] : {std::pair{"min-psnr", minPsnr > 0},
                                      {"min-ssim", minSsim > 0},
                                      {"tolerance", tolerance > 0 && maxFrozen == 0},
                                      {"diff-image", !diffImage.empty()},
                                      {"ignore", !ignore.empty() && !watchesPictures()},
                                      {"border", border > 0 && !watchesPictures()}}) {
        if (isSet)
            throw Error(ErrorKind::Settings, "{} needs a reference to compare pixels with.", name);
    }
}

} // namespace axv
