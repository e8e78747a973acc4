#include "fpga/backend/choice.h"

#include <algorithm>
#include <filesystem>
#include <iterator>

#include <sys/stat.h>
#include <sys/sysmacros.h>

#include "fpga/base/device_node.h"
#include "fpga/base/error.h"
#include "fpga/base/join.h"

namespace axv {

namespace {

constexpr unsigned kV4l2Major = 81;
constexpr unsigned kDrmMajor = 226;

/// The kind of node that an element can drive.
struct NodeKind {
    BackendRequest request;
    Backend backend;
    std::string_view nodes;
    std::string_view wanted;
};

constexpr NodeKind kVideoNodes{BackendRequest::V4l2, Backend::V4l2, "/dev/video*",
                               "a V4L2 video or media node, such as /dev/video0"};
constexpr NodeKind kDisplayNodes{BackendRequest::Kms, Backend::Kms, "/dev/dri/card*",
                                 "a DRM node, such as /dev/dri/card0"};

constexpr std::array<Named<DeviceUse>, 5> kSought{{
    {DeviceUse::Pattern, "V4L2 capture device with a test pattern generator"},
    {DeviceUse::Capture, "V4L2 capture device"},
    {DeviceUse::Output, "V4L2 output device"},
    {DeviceUse::Display, "KMS display"},
    {DeviceUse::Filter, "V4L2 device with both an output and a capture"},
}};

const NodeKind& nodesFor(DeviceUse use)
{
    return use == DeviceUse::Display ? kDisplayNodes : kVideoNodes;
}

bool requiresHardware(const Settings& settings)
{
    return settings.backend != BackendRequest::Auto &&
           settings.backend != BackendRequest::Emulation;
}

/// The first property that keeps the stream on the host; empty if none does.
std::string_view hostProperty(const Settings& settings)
{
    if (!settings.rtl.sources.empty())
        return "rtl";
    if (!settings.location.empty())
        return "location";
    return settings.link.empty() ? "" : "link";
}

void checkConsistent(const Settings& settings, DeviceUse use)
{
    const std::string_view backend = nameIn(kBackendRequestNames, settings.backend);
    if (const auto host = hostProperty(settings);
        !host.empty() && (requiresHardware(settings) || !settings.device.empty()))
        throw Error(ErrorKind::Settings, "{} never touches hardware, so it cannot be used with {}.",
                    host,
                    requiresHardware(settings) ? fmt::format("backend={}", backend) : "device");
    if (!settings.device.empty() && !settings.board.empty())
        throw Error(ErrorKind::Settings,
                    "device leaves the cores to a kernel driver, and board drives them through "
                    "UIO. Set only one of the two.");
    if (!settings.core.empty() && settings.board.empty())
        throw Error(ErrorKind::Settings, "core names a DMA of a board file, but board is not set.");
    if (settings.backend == BackendRequest::Uio && settings.board.empty())
        throw Error(ErrorKind::Settings,
                    "backend=uio touches no register without a board file. Set board.");
    if (!settings.rtl.sources.empty() && use != DeviceUse::Capture && use != DeviceUse::Filter)
        throw Error(ErrorKind::Settings, "{} cannot run RTL.", nameIn(kDeviceUsers, use));

    const BackendRequest own = nodesFor(use).request;
    if (settings.backend ==
        (own == BackendRequest::Kms ? BackendRequest::V4l2 : BackendRequest::Kms))
        throw Error(ErrorKind::Settings,
                    "{} has no backend={}. Its hardware back ends are {} and uio.",
                    nameIn(kDeviceUsers, use), backend, nameIn(kBackendRequestNames, own));
}

/// Throws on a setting that `backend` cannot honour, or could only with another that is not set.
void checkTakesEffect(const Settings& settings, Backend backend)
{
    checkHonoured(settings, backend);
    const bool hasFile = !settings.location.empty();
    if (!settings.stream.empty() && !hasFile)
        throw Error(ErrorKind::Settings,
                    "stream picks a stream out of a capture, but location is not set.");
    if (settings.radix != 0 && !hasFile)
        throw Error(ErrorKind::Settings, "radix is for a text file, but location is not set.");
    if (!settings.signals.empty() && !hasFile && backend != Backend::Rtl)
        throw Error(ErrorKind::Settings, "signals names the wires of a capture or of RTL, but "
                                         "neither location nor rtl is set.");

    const FrameBufferSettings& frameBuffer = settings.frameBuffer;
    const FrameBufferSettings usual;
    if (!settings.registers.empty() && settings.board.empty() && backend != Backend::Rtl)
        throw Error(ErrorKind::Settings, "registers needs cores to write to. Set board or rtl.");
    if (!settings.script.empty() && settings.board.empty() && backend != Backend::Rtl)
        throw Error(ErrorKind::Settings, "script needs cores to run on. Set board or rtl.");
    if (!(settings.registers.empty() && settings.script.empty()) &&
        !frameBuffer.refreshRate.isZero())
        throw Error(ErrorKind::Settings,
                    "With refresh-rate no frame passes the board's cores, so registers and script "
                    "would have no effect.");
    if (frameBuffer.genlock != usual.genlock && frameBuffer.refreshRate.isZero())
        throw Error(ErrorKind::Settings,
                    "genlock needs refresh-rate: without one, each frame is sent once.");
    if (frameBuffer.frameDelay != usual.frameDelay && frameBuffer.genlock != Genlock::Fixed)
        throw Error(ErrorKind::Settings,
                    "frame-delay needs genlock=fixed: no other reader trails by a fixed number.");
}

/// The back end that the settings ask for. Empty if that depends on what hardware there is.
std::optional<Backend> namedBackend(const Settings& settings, DeviceUse use)
{
    if (!settings.rtl.sources.empty())
        return Backend::Rtl;
    if (settings.backend == BackendRequest::Emulation || settings.hasHostStream())
        return Backend::Emulation;
    if (!settings.board.empty() && settings.backend != nodesFor(use).request)
        return Backend::Uio;
    if (!settings.device.empty() || requiresHardware(settings))
        return nodesFor(use).backend;
    return std::nullopt;
}

/// "video4linux", "media", "drm", "uio" and so on. A container may have no sysfs to ask.
std::string subsystemOf(dev_t number)
{
    if (major(number) == kV4l2Major)
        return "video4linux";
    if (major(number) == kDrmMajor)
        return "drm";
    std::error_code unknown;
    return std::filesystem::read_symlink(sysfsPathOf(number) + "/subsystem", unknown).filename();
}

/// Judges by the device's number, since merely opening the wrong device can do harm. What is
/// missing, forbidden or no device at all is for DeviceNode to explain.
void checkKind(const std::string& path, DeviceUse use)
{
    struct stat status {};
    if (::stat(path.c_str(), &status) != 0 || !S_ISCHR(status.st_mode))
        return;
    const std::string subsystem = subsystemOf(status.st_rdev);
    const bool video = subsystem == "video4linux" || subsystem == "media";
    const bool display = subsystem == "drm";
    if (use == DeviceUse::Display ? display : video)
        return;

    std::string_view advice = "`axivideo devices` lists what there is.";
    if (video)
        advice = "This is a V4L2 node, which vdmasink sends to.";
    else if (display)
        advice = "This is a DRM node, which fullrastersink shows video on.";
    else if (subsystem == "uio")
        advice = "This is a UIO node: name it in a board file, and set board.";
    throw Error(ErrorKind::Settings, "{} is the wrong kind of device: {} needs {}. {}", quote(path),
                nameIn(kDeviceUsers, use), nodesFor(use).wanted, advice);
}

std::string describe(const FoundDevice& device)
{
    return device.driver.empty() ? device.path
                                 : fmt::format("{} ({})", device.path, printable(device.driver));
}

/// What was looked for in vain, and what was seen instead.
std::string describeSearch(const std::vector<FoundDevice>& devices, DeviceUse use)
{
    std::string text = fmt::format("{} has no {} under a known FPGA driver, and neither device nor "
                                   "board is set.",
                                   nodesFor(use).nodes, nameIn(kSought, use));
    std::vector<std::string> others;
    std::ranges::transform(devices, std::back_inserter(others), describe);
    if (!others.empty())
        text += fmt::format(" Passed over: {}; `axivideo devices` says why.", join(others, ", "));
    return text;
}

Choice search(const Settings& settings, DeviceUse use, const Survey& survey)
{
    const NodeKind& kind = nodesFor(use);
    const std::vector<FoundDevice> devices = survey(kind.backend);
    std::vector<FoundDevice> known;
    std::ranges::copy_if(devices, std::back_inserter(known), [use](const FoundDevice& device) {
        return device.passedOver.empty() && device.serves(use);
    });
    if (known.empty() && requiresHardware(settings))
        throw Error(ErrorKind::NotFound, "backend={} found no hardware: {}",
                    nameIn(kBackendRequestNames, settings.backend), describeSearch(devices, use));
    // A pattern is the same wherever it is drawn.
    if (known.empty() && use == DeviceUse::Pattern)
        return {Backend::Emulation, {}, "Drawing the pattern in emulation."};
    if (known.empty())
        return {.announcement = "Using emulation: " + describeSearch(devices, use),
                .standsIn = use == DeviceUse::Capture || use == DeviceUse::Filter};

    std::stable_partition(known.begin(), known.end(), [&settings](const FoundDevice& device) {
        return std::ranges::any_of(device.connectors, [&settings](const std::string& name) {
            return equalsIgnoringCase(name, settings.raster.connector);
        });
    });
    std::string text = fmt::format("Using {} on {}.", nameIn(kBackendNames, kind.backend),
                                   describe(known.front()));
    std::vector<std::string> others;
    for (size_t i = 1; i < known.size(); ++i)
        others.push_back(known[i].path);
    if (!others.empty())
        text += fmt::format(" Set device to use {} instead.", join(others, " or "));
    return {kind.backend, known.front().path, text};
}

} // namespace

Choice chooseBackend(const Settings& settings, DeviceUse use, const Survey& survey)
{
    checkConsistent(settings, use);
    const std::optional<Backend> named = namedBackend(settings, use);
    if (!named) {
        Choice choice = search(settings, use, survey);
        checkTakesEffect(settings, choice.backend);
        return choice;
    }
    checkTakesEffect(settings, *named);
    if (*named != nodesFor(use).backend)
        return {*named};
    if (settings.device.empty())
        return search(settings, use, survey);
    checkKind(settings.device, use);
    return {*named, settings.device};
}

} // namespace axv
