#include "fpga/check/checksum_list.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv::fuzz;
    mayRefuse([&] {
        const axv::ChecksumList list(asFile(asText(data, size)));
        require(list.size() > 0);
        list.checksumOf(1, "RGB 640x480");
    });
    return 0;
}
