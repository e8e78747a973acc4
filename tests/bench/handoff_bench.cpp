#include <cstdlib>
#include <filesystem>
#include <fstream>
#include <memory>
#include <stdexcept>
#include <string>

#include <fmt/core.h>
#include <pugixml.hpp>
#include <unistd.h>

#include "fpga/design/board_file.h"
#include "tests/bench/comparison.h"

namespace axv::bench {

namespace {

/// Under twice the time of the XML alone.
constexpr double kHandoffTarget = 0.5;

std::string numbered(unsigned count, std::string_view format)
{
    std::string text;
    for (unsigned i = 0; i < count; ++i)
        text += fmt::format(fmt::runtime(format), i) + "\n";
    return text;
}

/// A peripheral with the average share of PYNQ's base design in each kind of element.
std::string peripheral(unsigned number)
{
    const std::string properties =
        numbered(7, R"(                <PROPERTY NAME="PROPERTY_{0}" VALUE="A few words on it"/>)");
    const std::string field = R"(<FIELD NAME="FIELD_{0}">)" + properties + "</FIELD>";
    return fmt::format(
        R"(<MODULE FULLNAME="/io/core_{0}" HWVERSION="1.0" INSTANCE="io_core_{0}" MODTYPE="core")"
        R"( VLNV="example.org:ip:core:1.0"><ADDRESSBLOCKS><ADDRESSBLOCK NAME="Reg"><REGISTERS>{1})"
        R"(</REGISTERS></ADDRESSBLOCK></ADDRESSBLOCKS><PARAMETERS>{2}</PARAMETERS><PORTS>{3}</PORTS>)"
        R"(<BUSINTERFACES><BUSINTERFACE BUSNAME="bus_{0}" NAME="S_AXI" TYPE="SLAVE")"
        R"( VLNV="xilinx.com:interface:aximm:1.0">{4}<PORTMAPS>{5}</PORTMAPS></BUSINTERFACE>)"
        R"(</BUSINTERFACES></MODULE>)",
        number,
        numbered(4, R"(<REGISTER NAME="R{0}"><PROPERTY NAME="ADDRESS_OFFSET" VALUE="0x{0}0"/>)" +
                        properties + "<FIELDS>" + numbered(2, field) + "</FIELDS></REGISTER>"),
        numbered(40, R"(        <PARAMETER NAME="C_SOME_PARAMETER_{0}" VALUE="{0}"/>)"),
        numbered(30, R"(        <PORT DIR="I" LEFT="31" NAME="s_axi_signal_{0}" RIGHT="0")"
                     R"( SIGIS="undef" SIGNAME="io_interconnect_M00_AXI_signal_{0}"><CONNECTIONS>)"
                     R"(<CONNECTION INSTANCE="io_interconnect_0" PORT="M00_AXI_signal_{0}"/>)"
                     R"(</CONNECTIONS></PORT>)"),
        numbered(30, R"(          <PARAMETER NAME="BUS_PARAMETER_{0}" VALUE="{0}"/>)"),
        numbered(24, R"(            <PORTMAP LOGICAL="SIGNAL{0}" PHYSICAL="s_axi_signal_{0}"/>)"));
}

/// A test pattern generator into a VDMA, among 183 other modules.
std::string lookAlike()
{
    std::string text = R"(<EDKSYSTEM VIVADOVERSION="2018.3"><SYSTEMINFO ARCH="zynq"/><MODULES>
<MODULE INSTANCE="ps" MODTYPE="processing_system7"><MEMORYMAP>
<MEMRANGE INSTANCE="vdma" BASEVALUE="0x43000000" HIGHVALUE="0x4300FFFF"/>
<MEMRANGE INSTANCE="tpg" BASEVALUE="0x43C00000" HIGHVALUE="0x43C0FFFF"/></MEMORYMAP></MODULE>
<MODULE INSTANCE="tpg" MODTYPE="v_tpg" HWVERSION="8.0"><PORTS>
<PORT NAME="data" DIR="O" LEFT="23" RIGHT="0"/></PORTS><BUSINTERFACES>
<BUSINTERFACE NAME="m_axis_video" BUSNAME="video" TYPE="INITIATOR" VLNV="xilinx.com:interface:axis:1.0">
<PORTMAPS><PORTMAP LOGICAL="TDATA" PHYSICAL="data"/></PORTMAPS></BUSINTERFACE></BUSINTERFACES></MODULE>
<MODULE INSTANCE="vdma" MODTYPE="axi_vdma" HWVERSION="6.3"><PARAMETERS>
<PARAMETER NAME="C_INCLUDE_S2MM" VALUE="1"/></PARAMETERS><PORTS>
<PORT NAME="data" DIR="I" LEFT="23" RIGHT="0"/></PORTS><BUSINTERFACES>
<BUSINTERFACE NAME="S_AXIS_S2MM" BUSNAME="video" TYPE="TARGET" VLNV="xilinx.com:interface:axis:1.0">
<PORTMAPS><PORTMAP LOGICAL="TDATA" PHYSICAL="data"/></PORTMAPS></BUSINTERFACE></BUSINTERFACES></MODULE>)";
    for (unsigned i = 0; i < 182; ++i)
        text += peripheral(i);
    return text + "</MODULES></EDKSYSTEM>";
}

class LookAlikeFile {
public:
    LookAlikeFile() { std::ofstream(path_) << lookAlike(); }
    ~LookAlikeFile() { ::unlink(path_.c_str()); }
    LookAlikeFile(const LookAlikeFile&) = delete;
    LookAlikeFile& operator=(const LookAlikeFile&) = delete;

    const std::string& path() const { return path_; }

private:
    std::string path_ =
        std::filesystem::temp_directory_path() / fmt::format("axivideo-bench-{}.hwh", ::getpid());
};

Comparison readingOfHandoff(const std::string& path, const std::shared_ptr<void>& file)
{
    const auto read = [path, file] {
        if (readDesign(path).cores.empty())
            throw std::runtime_error("The hand-off has no cores.");
    };
    const auto parse = [path] {
        if (!pugi::xml_document().load_file(path.c_str()))
            throw std::runtime_error("The hand-off is no XML.");
    };
    return {read, {{"pugixml", parse, kHandoffTarget}}};
}

void addHandoffRows()
{
    addComparison("handoff/look-alike", [] {
        const auto file = std::make_shared<LookAlikeFile>();
        return readingOfHandoff(file->path(), file);
    });
    const char* folder = std::getenv("AXIVIDEO_DESIGNS");
    const std::string real =
        std::string(folder != nullptr ? folder : "designs") + "/pynq-z2-base.hwh";
    if (std::filesystem::exists(real))
        addComparison("handoff/pynq-z2-base", [real] { return readingOfHandoff(real, nullptr); });
}

const Rows kHandoffRows(addHandoffRows);

} // namespace

} // namespace axv::bench
