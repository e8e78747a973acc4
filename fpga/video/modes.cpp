#include "fpga/video/modes.h"

#include <algorithm>
#include <cmath>
#include <cstdlib>
#include <limits>
#include <numeric>
#include <tuple>

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/video/modes_v4l2.h"

namespace axv {

namespace {

constexpr double kNtscFactor = 1000.0 / 1001;

struct VicPair {
    unsigned vic;
    unsigned base;
};

/// Codes that the kernel's header lacks: a timing that it has, at twice the clock,
constexpr VicPair kDoubledVics[] = {{40, 20}, {41, 19}, {42, 17}, {46, 5},   {47, 4},
                                    {48, 2},  {63, 16}, {64, 31}, {117, 96}, {118, 97}};
/// or for a picture of another shape.
constexpr VicPair kTwinVics[] = {{3, 2},    {7, 6},     {18, 17},  {22, 21},  {43, 42},  {49, 48},
                                 {65, 60},  {66, 61},   {67, 62},  {68, 19},  {69, 4},   {70, 41},
                                 {71, 47},  {72, 32},   {73, 33},  {74, 34},  {75, 31},  {76, 16},
                                 {77, 64},  {78, 63},   {103, 93}, {104, 94}, {105, 95}, {106, 96},
                                 {107, 97}, {119, 117}, {120, 118}};

/// What a name or caps ask for. A width of 0 is open.
struct Request {
    unsigned width = 0;
    unsigned height = 0;
    bool interlaced = false;
    double fieldRate = 60;
    bool reducedBlanking = false;
};

double toDouble(Fraction fraction)
{
    return static_cast<double>(fraction.numerator) / fraction.denominator;
}

bool within(double tolerance, double value, double wanted)
{
    return std::abs(value - wanted) <= tolerance * wanted;
}

double fieldRateOf(const Mode& mode)
{
    return toDouble(mode.rate) * mode.timing.fields();
}

/// Television's modes go by their height alone.
bool hasShortName(const Mode& mode)
{
    return mode.vic != 0 && mode.timing.width != 640 && mode.timing.width != 4096;
}

std::string nameOf(const Mode& mode)
{
    const VideoTiming& timing = mode.timing;
    return fmt::format("{}{}{}{:g}{}", hasShortName(mode) ? "" : fmt::format("{}x", timing.width),
                       timing.height, timing.interlaced ? 'i' : 'p',
                       std::round(fieldRateOf(mode) * 100) / 100, mode.reducedBlanking ? "rb" : "");
}

Fraction lowestTerms(uint64_t numerator, uint64_t denominator)
{
    const uint64_t common = std::gcd(numerator, denominator);
    const uint64_t excess =
        std::max(numerator, denominator) / common / std::numeric_limits<int32_t>::max() + 1;
    const auto term = [&](uint64_t value) {
        return static_cast<uint32_t>(std::max<uint64_t>(value / common / excess, 1));
    };
    return {term(numerator), term(denominator)};
}

Mode standardMode(const VideoTiming& timing, unsigned vic, bool reducedBlanking)
{
    auto fieldRate = std::lround(timing.frameRate() * timing.fields());
    if (fieldRate == 73) // VESA calls 72.8 Hz "72".
        fieldRate = 72;
    Mode mode{"", timing, lowestTerms(fieldRate, timing.fields()), vic, reducedBlanking};
    mode.name = nameOf(mode);
    return mode;
}

const Mode* findVic(std::span<const Mode> modes, uint64_t vic)
{
    const auto found = std::find_if(modes.begin(), modes.end(),
                                    [&](const Mode& mode) { return vic != 0 && mode.vic == vic; });
    return found != modes.end() ? &*found : nullptr;
}

std::vector<Mode> listStandardModes()
{
    std::vector<Mode> modes;
    for (const v4l2_dv_timings& preset : v4l2Presets())
        modes.push_back(standardMode(timingOf(preset.bt), preset.bt.cea861_vic,
                                     (preset.bt.flags & V4L2_DV_FL_REDUCED_BLANKING) != 0));
    for (const VicPair& pair : kDoubledVics) {
        VideoTiming timing = findVic(modes, pair.base)->timing;
        timing.pixelClockHz *= 2;
        modes.push_back(standardMode(timing, pair.vic, false));
    }
    std::stable_partition(modes.begin(), modes.end(), [](const Mode& m) { return m.vic != 0; });
    return modes;
}

/// The mode at 1000/1001 of its named rate. Some, such as 480p60, have that clock already.
Mode slowed(Mode mode)
{
    mode.rate = lowestTerms(mode.rate.numerator * 1000, mode.rate.denominator * 1001);
    if (mode.vic != 0 && !within(1e-4, mode.timing.frameRate(), toDouble(mode.rate)))
        mode.timing.pixelClockHz = (mode.timing.pixelClockHz * 1000 + 500) / 1001;
    mode.name = nameOf(mode);
    return mode;
}

bool hasSize(const Mode& mode, const Request& request)
{
    return mode.timing.height == request.height && mode.timing.interlaced == request.interlaced &&
           (request.width != 0 ? mode.timing.width == request.width : hasShortName(mode));
}

bool isSlowedRate(const Mode& mode, double fieldRate)
{
    return within(3e-4, fieldRate, fieldRateOf(mode) * kNtscFactor);
}

template <typename Cost>
std::vector<const Mode*> rankedBy(Cost cost)
{
    std::vector<const Mode*> modes;
    for (const Mode& mode : standardModes())
        modes.push_back(&mode);
    std::stable_sort(modes.begin(), modes.end(), [&](const Mode* left, const Mode* right) {
        return cost(*left) < cost(*right);
    });
    return modes;
}

std::string nearModes(const Request& request)
{
    const auto distance = [](double left, double right) { return std::abs(left - right); };
    const auto modes = rankedBy([&](const Mode& mode) {
        const VideoTiming& timing = mode.timing;
        return std::tuple(distance(timing.height, request.height) +
                              (request.width != 0 ? distance(timing.width, request.width) : 0),
                          timing.interlaced != request.interlaced,
                          distance(fieldRateOf(mode), request.fieldRate));
    });
    return fmt::format("The nearest are {}, {} and {}", modes[0]->name, modes[1]->name,
                       modes[2]->name);
}

/// Takes the digits at the front of `text`.
std::optional<unsigned> takeNumber(std::string_view& text)
{
    const size_t length = std::min(text.find_first_not_of("0123456789"), text.size());
    const auto number = parseUnsigned(text.substr(0, length));
    text.remove_prefix(length);
    if (!number || *number > std::numeric_limits<unsigned>::max())
        return std::nullopt;
    return static_cast<unsigned>(*number);
}

bool take(std::string_view& text, std::string_view prefix)
{
    const bool present = text.starts_with(prefix);
    text.remove_prefix(present ? prefix.size() : 0);
    return present;
}

/// Reads [WIDTHx]HEIGHT{p|@|i}RATE[rb]. On failure, `request` has as much as was understood.
bool parseName(std::string_view text, Request& request)
{
    request.height = takeNumber(text).value_or(1080);
    if (take(text, "x")) {
        request.width = request.height;
        request.height = takeNumber(text).value_or(0);
    }
    if (take(text, "k")) { // Not a name, but "4k" tells which to suggest.
        request.height = std::min(request.height, 8U) * 540;
        return false;
    }
    request.interlaced = take(text, "i");
    const bool hasScan = request.interlaced || take(text, "p") || take(text, "@");
    const auto whole = takeNumber(text);
    if (!hasScan || !whole)
        return false;
    request.fieldRate = *whole;
    if (take(text, ".")) {
        const size_t before = text.size();
        const unsigned decimals = takeNumber(text).value_or(0);
        request.fieldRate += decimals / std::pow(10.0, static_cast<double>(before - text.size()));
    }
    request.reducedBlanking = take(text, "rb");
    return text.empty();
}

Mode modeNamed(std::string_view text)
{
    const std::string name = lowercase(text);
    Request request;
    if (parseName(name, request) && name.find_first_of("0123456789") == 0) {
        // Without "rb", reduced blanking is the second choice.
        for (const Mode* mode : rankedBy([](const Mode& each) { return each.reducedBlanking; })) {
            if (!hasSize(*mode, request) || (request.reducedBlanking && !mode->reducedBlanking))
                continue;
            if (within(1e-6, request.fieldRate, fieldRateOf(*mode)))
                return *mode;
            if (isSlowedRate(*mode, request.fieldRate))
                return slowed(*mode);
        }
    }
    throw Error(ErrorKind::Settings,
                "There is no mode {}. {}; a CTA code (vic:16) or a modeline will do too.",
                quote(text), nearModes(request));
}

Mode modeOfVic(std::string_view text)
{
    const uint64_t vic = parseUnsigned(text).value_or(0);
    const auto* twin = std::find_if(std::begin(kTwinVics), std::end(kTwinVics),
                                    [&](const VicPair& pair) { return pair.vic == vic; });
    if (const Mode* mode =
            findVic(standardModes(), twin != std::end(kTwinVics) ? twin->base : vic)) {
        Mode result = *mode;
        result.vic = static_cast<unsigned>(vic);
        return result;
    }
    const auto near = rankedBy([&](const Mode& mode) {
        return std::pair(mode.vic == 0, mode.vic > vic ? mode.vic - vic : vic - mode.vic);
    });
    throw Error(ErrorKind::Settings,
                "There is no preset for VIC {}. The nearest are vic:{} ({}) and vic:{} ({}); a "
                "modeline will do too.",
                quote(text), near[0]->vic, near[0]->name, near[1]->vic, near[1]->name);
}

bool matchesField(const VideoTiming& measured, const VideoTiming& standard, unsigned field)
{
    const FieldBlanking& seen = measured.vertical[field];
    const FieldBlanking& due = standard.vertical[field];
    if (seen.lines.total() != due.lines.total())
        return false;
    // Generators differ in where within a line they move vsync.
    const int64_t line = standard.htotal();
    const int64_t skew = (int64_t{seen.lines.front} - due.lines.front) * line + seen.syncOffset -
                         int64_t{due.syncOffset};
    return seen.lines.sync == 0 || (seen.lines.sync == due.lines.sync && std::abs(skew) < line / 2);
}

bool matches(const VideoTiming& measured, const VideoTiming& standard)
{
    return measured.width == standard.width && measured.height == standard.height &&
           measured.interlaced == standard.interlaced && measured.htotal() == standard.htotal() &&
           (measured.horizontal.sync == 0 || measured.horizontal == standard.horizontal) &&
           matchesField(measured, standard, 0) &&
           (!measured.interlaced || matchesField(measured, standard, 1));
}

} // namespace

bool Mode::runsAt(Fraction frameRate) const
{
    // Wide enough for 1000/1001, and for the rounding of a modeline's clock to 0.25 MHz.
    constexpr double kTolerance = 0.005;
    const double wanted = toDouble(frameRate);
    return within(kTolerance, wanted, toDouble(rate)) ||
           within(kTolerance, wanted, timing.frameRate());
}

std::span<const Mode> standardModes()
{
    static const std::vector<Mode> modes = listStandardModes();
    return modes;
}

Mode modeOf(const VideoTiming& timing)
{
    Mode mode{"", timing, lowestTerms(timing.pixelClockHz, timing.framePixels())};
    mode.name = nameOf(mode);
    return mode;
}

Mode parseMode(std::string_view text)
{
    text = trimmed(text);
    if (equalsIgnoringCase(text.substr(0, 4), "vic:"))
        return modeOfVic(trimmed(text.substr(4)));
    return text.find_first_of(" \t") != std::string_view::npos ? modeOf(parseModeline(text))
                                                               : modeNamed(text);
}

Mode modeFor(unsigned width, unsigned height, Fraction frameRate, bool interlaced)
{
    if (frameRate.isZero())
        frameRate = {interlaced ? 30U : 60U, 1};
    const Request request{width, height, interlaced, toDouble(frameRate) * (interlaced ? 2 : 1)};
    const Mode& best = *rankedBy([&](const Mode& mode) {
        const double excess = mode.runsAt(frameRate) ? 0 : fieldRateOf(mode) - request.fieldRate;
        return std::tuple(!hasSize(mode, request), excess < 0, std::abs(excess),
                          mode.reducedBlanking);
    })[0];
    if (!hasSize(best, request))
        throw Error(ErrorKind::Format,
                    "No standard mode shows {}x{} {} video. {}; any other size needs a modeline.",
                    width, height, interlaced ? "interlaced" : "progressive", nearModes(request));
    return isSlowedRate(best, request.fieldRate) ? slowed(best) : best;
}

std::vector<Mode> modesMatching(const VideoTiming& measured)
{
    std::vector<Mode> modes;
    for (const Mode& mode : standardModes()) {
        if (matches(measured, mode.timing))
            modes.push_back(mode);
    }
    return modes;
}

} // namespace axv
