#include "fpga/script/register_list.h"
#include "fpga/script/script_file.h"
#include "fpga/script/word_table.h"
#include "tests/fuzz/fuzzing.h"

int LLVMFuzzerTestOneInput(const uint8_t* data, size_t size)
{
    using namespace axv::fuzz;
    const std::string_view text = asText(data, size);
    // A step would open the table that it names, wherever on this machine that is.
    if (text.find_first_of("/\\") == std::string_view::npos)
        mayRefuse([&] { axv::parseScript(text, "/nonexistent/script.toml"); });
    mayRefuse([&] { axv::parseRegisterList(text); });
    mayRefuse([&] {
        for (const axv::TableWord& word : axv::packedTable(axv::parseWordTable(text, "t", 16), 16))
            require(word.value <= UINT32_MAX);
    });
    return 0;
}
