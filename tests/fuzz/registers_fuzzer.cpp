#include "fpga/files/register_dump.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv::fuzz;
    mayRefuse([&] {
        const auto words = axv::readRegisterDump(asFile(asText(data, size)));
        require(!words.empty() && words.rbegin()->first < 0x10000);
    });
    return 0;
}
