#include <gmock/gmock.h>

#include "fpga/backend/rtl/rival_files.h"
#include "tests/support/scratch_directory.h"

namespace axv::test {
namespace {

namespace fs = std::filesystem;
using testing::UnorderedElementsAre;

class Rivals : public testing::Test {
protected:
    fs::path touch(const std::string& name)
    {
        fs::create_directories(fs::path(scratch.path(name)).parent_path());
        return scratch.write(name, "");
    }

    std::vector<fs::path> rivalsOf(const fs::path& input) const
    {
        return RivalFiles({scratch.path("a"), scratch.path("b"), scratch.path("none")}).of(input);
    }

    ScratchDirectory scratch;
};

TEST_F(Rivals, AreWhateverAnEndingOfThePathOrTheModulesNameWouldFind)
{
    const fs::path input = touch("b/defs/core.sv");
    touch("a/core.vh");
    touch("a/other/core.sv");
    touch("a/core/not-a-source");
    EXPECT_THAT(rivalsOf(input), UnorderedElementsAre(input));

    const std::vector<fs::path> added{touch("a/defs/core.sv"), touch("a/core.v"), touch("b/core")};
    EXPECT_THAT(rivalsOf(input), UnorderedElementsAre(input, added[0], added[1], added[2]));
}

TEST_F(Rivals, MayLieInAHiddenFolder)
{
    const fs::path input = touch("b/.gen/level.vh");
    const fs::path rival = touch("a/.gen/level.vh");
    EXPECT_THAT(rivalsOf(input), UnorderedElementsAre(input, rival));
}

} // namespace
} // namespace axv::test
