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

} // namespace

void CheckSettings::checkPaths() const
{
    constexpr size_t kOutputs = 3;
    const std::array<std::pair<const char*, const std::string*>, 5> paths{{
        {"report", &report},
        {"checksums", &checksums},
        {"diff-image", &diffImage},
        {"reference", &reference},
        {"expected-checksums", &expectedChecksums},
    }};
    for (size_t output = 0; output < kOutputs; ++output) {
        for (size_t other = output + 1; other < paths.size(); ++other) {
            if (isSameFile(*paths[output].second, *paths[other].second))
                throw Error(ErrorKind::Settings,
                            "{} and {} are the same file, {}, which would be overwritten.",
                            paths[output].first, paths[other].first, quote(*paths[output].second));
        }
    }
}

void CheckSettings::checkUse() const
{
    if (reference.empty() && (tolerance > 0 || !diffImage.empty()))
        throw Error(ErrorKind::Settings, "{} needs a reference to compare pixels with.",
                    tolerance > 0 ? "tolerance" : "diff-image");
}

} // namespace axv
