#include "fpga/backend/board/board.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv::fuzz;
    mayRefuse([&] { axv::readBoard(asFile(asText(data, size))); });
    return 0;
}
