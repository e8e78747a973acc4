#include "fpga/design/board_file.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv::fuzz;
    mayRefuse([&] { axv::readDesign(asFile(asText(data, size))); });
    return 0;
}
