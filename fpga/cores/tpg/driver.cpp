#include "fpga/cores/tpg/driver.h"

#include <utility>

#include "fpga/base/error.h"
#include "fpga/cores/tpg/registers.h"
#include "fpga/cores/tpg/setup.h"

namespace axv {

namespace {

constexpr uint32_t kRunForEver = tpg::hls::kApStart.mask() | tpg::hls::kAutoRestart.mask();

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
    : core_(core), config_(config), resetLine_(std::move(resetLine)), control_(core)
{
    config.requireUsable();
}

void TpgDriver::check(const VideoFormat& format, const PatternSettings& settings) const
{
    tpg::setupFor(config_, format, settings);
}

void TpgDriver::checkIdentity() const
{
    // Where the others have their version, the HLS core has its height, whose top byte is zero.
    const uint32_t word = control_.version();
    const uint32_t major = ug934::kVersionMajor.in(word);
    if (config_.isHls() ? major != 0 : major < config_.version || major > 6)
        throw Error(ErrorKind::Device,
                    "The core is not a version {} TPG: offset 0x10 reads 0x{:08x}. Versions 4 to 6 "
                    "have their number in its top byte, and versions 7 and 8 have zero there.",
                    config_.version, word);
}

void TpgDriver::start(const VideoFormat& format, const PatternSettings& settings)
{
    const tpg::Setup setup = tpg::setupFor(config_, format, settings);
    if (config_.isHls() && resetLine_)
        reset(); // The pin may have been left low, and the core then answers no read.
    checkIdentity();
    if (config_.isHls()) {
        core_.registers.write(tpg::hls::kApCtrl.offset, 0);
        tpg::writeSetup(config_, setup, core_.registers);
        core_.registers.write(tpg::hls::kApCtrl.offset, kRunForEver);
    } else {
        reset();
        control_.update([&] { tpg::writeSetup(config_, setup, core_.registers); });
        control_.set(ug934::kSwEnable, true);
    }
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
    const bool runs = tpg::hls::kAutoRestart.isSetIn(registers.read(tpg::hls::kApCtrl.offset));
    registers.write(tpg::hls::kApCtrl.offset, 0);
    tpg::writeSetup(config_, setup, registers);
    if (runs)
        registers.write(tpg::hls::kApCtrl.offset, kRunForEver);
}

void TpgDriver::stop()
{
    if (!config_.isHls())
        return control_.set(ug934::kSwEnable, false);
    core_.registers.write(tpg::hls::kApCtrl.offset, 0);
    reset();
}

void TpgDriver::holdInReset(bool held)
{
    if (!config_.isHls()) {
        control_.holdInReset(held);
    } else if (resetLine_) {
        resetLine_(held);
        core_.clock.delay(std::chrono::microseconds(1));
    }
}

void TpgDriver::reset()
{
    holdInReset(true);
    holdInReset(false);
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
