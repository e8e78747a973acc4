#include "fpga/design/handoff.h"
#include "fpga/design/survey.h"
#include "fpga/design/translation.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv::fuzz;
    mayRefuse([&] {
        if (const auto handoff = axv::parseHandoff(asText(data, size), "input"))
            axv::surveyDesign(axv::designOf(*handoff));
    });
    return 0;
}
