#include "fpga/cores/tpg/driver.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/cores/tpg/registers.h"
#include "fpga/cores/tpg/setup.h"

namespace axv {

namespace {

struct FramingError {
    RegisterField bit;
    FaultKind kind;
    RegisterField size; // Of ACTIVE_SIZE.
    const char* what;
    const char* unit;
};

constexpr std::array<FramingError, 4> kFramingErrors{{
    {ug934::kEolEarly, FaultKind::EolEarly, tpg::kActivePixels, "line shorter", "pixel"},
    {ug934::kEolLate, FaultKind::EolLate, tpg::kActivePixels, "line longer", "pixel"},
    {ug934::kSofEarly, FaultKind::SofEarly, tpg::kActiveLines, "frame shorter", "line"},
    {ug934::kSofLate, FaultKind::SofLate, tpg::kActiveLines, "frame longer", "line"},
}};

} // namespace

TpgDriver::TpgDriver(const CoreAccess& core, const TpgConfig& config, ResetLine resetLine)
    : core_(core), config_(config), control_(core), hls_(core, std::move(resetLine))
{
    config.requireUsable();
}

void TpgDriver::check(const VideoFormat& format, const PatternSettings& settings) const
{
    tpg::setupFor(config_, format, settings);
}

void TpgDriver::checkIdentity() const
{
    if (const uint32_t word = control_.version(); !config_.mayHaveVersionWord(word))
        throw Error(ErrorKind::Device,
                    "The core is not a version {} TPG: offset 0x10 reads 0x{:08x}. Versions 4 to 6 "
                    "have their number in its top byte, and versions 7 and 8 have zero there.",
                    config_.version, word);
}

void TpgDriver::start(const VideoFormat& format, const PatternSettings& settings)
{
    setUp(format, settings);
    launch(false);
}

void TpgDriver::setUp(const VideoFormat& format, const PatternSettings& settings)
{
    const tpg::Setup setup = tpg::setupFor(config_, format, settings);
    if (config_.isHls())
        hls_.reset(); // The pin may have been left low, and the core then answers no read.
    checkIdentity();
    if (config_.isHls()) {
        hls_.stopAfterFrame();
        tpg::writeSetup(config_, setup, core_.registers);
    } else {
        control_.reset();
        control_.update([&] { tpg::writeSetup(config_, setup, core_.registers); });
    }
    isLaunched_ = false;
}

void TpgDriver::launch(bool once)
{
    if (config_.isHls())
        hls_.launch(once);
    else if (!std::exchange(isLaunched_, true))
        control_.set(ug934::kSwEnable, true);
}

void TpgDriver::configure(const VideoFormat& format, const PatternSettings& settings)
{
    const tpg::Setup setup = tpg::setupFor(config_, format, settings);
    RegisterBus& registers = core_.registers;
    if (!config_.isHls())
        return control_.update([&] { tpg::writeSetup(config_, setup, registers); });

    if (config_.version == 7 && (registers.read(tpg::hls::kWidth.offset) != setup.width ||
                                 registers.read(tpg::hls::kHeight.offset) != setup.height))
        throw Error(ErrorKind::Settings,
                    "A version 7 TPG cannot change its size to {}x{} while it runs, since the "
                    "picture would shift. Start it again.",
                    setup.width, setup.height);
    // There is no REG_UPDATE. Instead, a frame that ends during the writes has no successor yet.
    const bool runs = hls_.restarts();
    hls_.stopAfterFrame();
    tpg::writeSetup(config_, setup, registers);
    if (runs)
        hls_.runForEver();
}

void TpgDriver::stop()
{
    if (!config_.isHls())
        return control_.set(ug934::kSwEnable, false);
    hls_.stopAfterFrame();
    hls_.reset();
}

void TpgDriver::holdInReset(bool held)
{
    if (config_.isHls())
        hls_.holdInReset(held);
    else
        control_.holdInReset(held);
}

std::vector<Fault> TpgDriver::takeFaults()
{
    std::vector<Fault> faults;
    if (config_.isHls() || control_.takeStatus(ug934::kSlaveError.mask()) == 0)
        return faults;
    const uint32_t errors = control_.takeErrors();
    const uint32_t size = core_.registers.read(tpg::kActiveSize.offset);
    for (const FramingError& error : kFramingErrors) {
        if (!error.bit.isSetIn(errors))
            continue;
        faults.push_back(
            {.kind = error.kind,
             .expected = error.size.in(size),
             .message = fmt::format("The TPG's input had a {} than {}. Usually the source sends "
                                    "another size than the TPG is set to.",
                                    error.what, counted(error.size.in(size), error.unit))});
    }
    return faults;
}

} // namespace axv
