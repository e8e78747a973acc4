#include "fpga/backend/uio/identity.h"

#include "fpga/base/error.h"
#include "fpga/base/text.h"
#include "fpga/cores/ug934/registers.h"
#include "fpga/cores/vdma/registers.h"

namespace axv {

namespace {

constexpr uint32_t kVdmaMajor = 6;
constexpr uint32_t kVtcMajor = 6;
constexpr uint32_t kLastPlainTpgMajor = 6;

[[noreturn]] void refuse(const UioRegisters& registers, const std::string& table,
                         std::string_view expected, const std::string& evidence)
{
    throw Error(ErrorKind::Settings,
                "The UIO device {} ({}, at 0x{:x}) is not {}: {}. Check the key uio of {}, the "
                "node's reg, and that the right bitstream is loaded.",
                quote(registers.node().name), registers.node().path, registers.node().address,
                expected, evidence, table);
}

std::string reading(const Register& reg, uint32_t word)
{
    return fmt::format("offset 0x{:02x} reads 0x{:08x}", reg.offset, word);
}

bool isVdma(UioRegisters& registers)
{
    return vdma::kMajorVersion.in(registers.read(vdma::kVersion.offset)) == kVdmaMajor;
}

/// For a core with UG934's version register.
std::string identify(UioRegisters& registers, const std::string& table, std::string_view kind,
                     uint32_t least, uint32_t most)
{
    const uint32_t word = registers.read(ug934::kVersion.offset);
    const uint32_t major = ug934::kVersionMajor.in(word);
    if (const bool vdma = isVdma(registers); vdma || major < least || major > most)
        refuse(registers, table, fmt::format("a {}", kind),
               vdma ? "it is a VDMA" : reading(ug934::kVersion, word));
    return std::string(kind);
}

} // namespace

std::string identifyVdma(UioRegisters& registers, const BoardVdma& vdma, VdmaDirection direction)
{
    const uint32_t word = registers.read(vdma::kVersion.offset);
    if (!isVdma(registers))
        refuse(registers, vdma.name, "an AXI VDMA of version 6", reading(vdma::kVersion, word));

    // A channel that exists is either told to run, or halted.
    const bool reads = direction == VdmaDirection::Read;
    const vdma::ChannelRegisters& channel = reads ? vdma::kMm2s : vdma::kS2mm;
    if (registers.read(channel.control.offset) == 0 && registers.read(channel.status.offset) == 0)
        refuse(registers, vdma.name,
               reads ? "a VDMA with a read channel" : "a VDMA with a write channel",
               fmt::format("its {} registers read zero", channel.name));
    return fmt::format("AXI VDMA {}.{:02x}", kVdmaMajor, vdma::kMinorVersion.in(word));
}

std::string identifyTpg(UioRegisters& registers, const BoardTpg& tpg)
{
    // Where the others have their version, the HLS core has its height, whose top byte is zero.
    const bool hls = tpg.config.isHls();
    return identify(registers, tpg.name, fmt::format("version {} TPG", tpg.config.version),
                    hls ? 0 : tpg.config.version, hls ? 0 : kLastPlainTpgMajor);
}

std::string identifyVtc(UioRegisters& registers, const BoardCore& vtc)
{
    return identify(registers, vtc.name, "version 6 timing controller", kVtcMajor, kVtcMajor);
}

} // namespace axv
