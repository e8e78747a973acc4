#include "tests/support/scratch_directory.h"

#include <cerrno>
#include <cstdlib>
#include <fstream>
#include <sstream>

#include <sys/stat.h>

#include "fpga/base/error.h"

namespace axv::test {

ScratchDirectory::ScratchDirectory()
{
    std::string name = std::filesystem::temp_directory_path() / "axivideo-XXXXXX";
    if (mkdtemp(name.data()) == nullptr)
        throw Error::fromErrno(errno, ErrorKind::Write, "Cannot create " + name);
    root_ = name;
}

ScratchDirectory::~ScratchDirectory()
{
    std::error_code ignored;
    std::filesystem::remove_all(root_, ignored);
}

std::string ScratchDirectory::write(std::string_view name, std::string_view content) const
{
    std::ofstream(path(name), std::ios::binary) << content;
    return path(name);
}

std::string ScratchDirectory::makePipe(std::string_view name) const
{
    if (mkfifo(path(name).c_str(), 0600) != 0)
        throw Error::fromErrno(errno, ErrorKind::Write, "Cannot create " + path(name));
    return path(name);
}

std::string ScratchDirectory::read(std::string_view name) const
{
    const std::ifstream file(path(name), std::ios::binary);
    if (!file)
        throw Error::fromErrno(errno, ErrorKind::Read, "Cannot open " + path(name));
    std::ostringstream content;
    content << file.rdbuf();
    return content.str();
}

} // namespace axv::test
