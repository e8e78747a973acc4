#include "fpga/base/child_process.h"

#include <algorithm>
#include <array>
#include <cerrno>
#include <csignal>
#include <cstdlib>
#include <cstring>
#include <filesystem>

#include <fcntl.h>
#include <spawn.h>
#include <sys/wait.h>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

namespace {

/// Above every number that the child is given, so that no dup2() overwrites the source of another.
constexpr int kFirstSpareFd = 16;

class SpawnOptions {
public:
    SpawnOptions()
    {
        posix_spawn_file_actions_init(&actions);
        posix_spawnattr_init(&attributes);
        sigset_t signals;
        sigemptyset(&signals);
        posix_spawnattr_setsigmask(&attributes, &signals);
        sigfillset(&signals);
        posix_spawnattr_setsigdefault(&attributes, &signals);
        posix_spawnattr_setflags(&attributes, POSIX_SPAWN_SETPGROUP | POSIX_SPAWN_SETSIGMASK |
                                                  POSIX_SPAWN_SETSIGDEF);
    }
    ~SpawnOptions()
    {
        posix_spawn_file_actions_destroy(&actions);
        posix_spawnattr_destroy(&attributes);
    }
    SpawnOptions(const SpawnOptions&) = delete;
    SpawnOptions& operator=(const SpawnOptions&) = delete;

    void pass(int fd, int as)
    {
        const UniqueFd& spare = spares_.emplace_back(fcntl(fd, F_DUPFD_CLOEXEC, kFirstSpareFd));
        if (!spare)
            throw Error::fromErrno(errno, ErrorKind::Device, "Cannot duplicate a descriptor");
        posix_spawn_file_actions_adddup2(&actions, spare.get(), as);
    }

    posix_spawn_file_actions_t actions{};
    posix_spawnattr_t attributes{};

private:
    std::vector<UniqueFd> spares_;
};

std::vector<std::string> environmentWith(std::vector<std::string> own)
{
    const size_t overrides = own.size();
    for (char** entry = environ; *entry != nullptr; ++entry) {
        const std::string_view text = *entry;
        const std::string_view name = text.substr(0, text.find('=') + 1);
        if (std::none_of(own.begin(), own.begin() + static_cast<ptrdiff_t>(overrides),
                         [name](const std::string& each) { return each.starts_with(name); }))
            own.emplace_back(text);
    }
    return own;
}

std::vector<char*> pointersTo(std::vector<std::string>& texts)
{
    std::vector<char*> pointers;
    pointers.reserve(texts.size() + 1);
    for (std::string& text : texts)
        pointers.push_back(text.data());
    pointers.push_back(nullptr);
    return pointers;
}

} // namespace

ChildProcess::ChildProcess(const Command& command, std::span<const int> descriptors)
{
    std::array<int, 2> ends{};
    if (pipe2(ends.data(), O_CLOEXEC) != 0)
        throw Error::fromErrno(errno, ErrorKind::Device, "Cannot create a pipe");
    output_ = UniqueFd(ends[0]);
    const UniqueFd childEnd(ends[1]);
    fcntl(output_.get(), F_SETFL, O_NONBLOCK);

    SpawnOptions options;
    posix_spawn_file_actions_addopen(&options.actions, STDIN_FILENO, "/dev/null", O_RDONLY, 0);
    if (command.outputFile.empty())
        options.pass(childEnd.get(), STDOUT_FILENO);
    else
        posix_spawn_file_actions_addopen(&options.actions, STDOUT_FILENO,
                                         command.outputFile.c_str(), O_WRONLY | O_CREAT | O_TRUNC,
                                         0666);
    options.pass(childEnd.get(), STDERR_FILENO);
    int next = STDERR_FILENO;
    for (const int fd : descriptors)
        options.pass(fd, ++next);
#if __GLIBC__ > 2 || (__GLIBC__ == 2 && __GLIBC_MINOR__ >= 34)
    // A pipe of the application's that stayed open here would keep its reader waiting.
    posix_spawn_file_actions_addclosefrom_np(&options.actions, next + 1);
#endif
    if (!command.folder.empty())
        posix_spawn_file_actions_addchdir_np(&options.actions, command.folder.c_str());

    std::vector<std::string> arguments = command.arguments;
    std::vector<std::string> environment = environmentWith(command.environment);
    if (const int failed =
            posix_spawn(&id_, arguments.front().c_str(), &options.actions, &options.attributes,
                        pointersTo(arguments).data(), pointersTo(environment).data()))
        throw Error::fromErrno(failed, ErrorKind::Device, "Cannot run " + quote(arguments.front()));
}

ChildProcess::~ChildProcess()
{
    if (id_ < 0)
        return;
    kill(-id_, SIGKILL);
    reap();
}

bool ChildProcess::readOutput(std::string& text)
{
    // One that prints without end must not keep its reader here.
    std::array<char, 65536> buffer;
    const ssize_t got = read(output_.get(), buffer.data(), buffer.size());
    if (got > 0)
        text.append(buffer.data(), got);
    return got > 0 || (got < 0 && (errno == EAGAIN || errno == EINTR));
}

void ChildProcess::terminate(std::chrono::milliseconds patience)
{
    if (id_ < 0)
        return;
    kill(id_, SIGTERM);
    const auto deadline = std::chrono::steady_clock::now() + patience;
    for (std::array<char, 4096> ignored{};
         read(output_.get(), ignored.data(), ignored.size()) != 0;) {
        const auto left = std::chrono::ceil<std::chrono::milliseconds>(
            deadline - std::chrono::steady_clock::now());
        pollfd watched{output_.get(), POLLIN, 0};
        if (left.count() <= 0 || poll(&watched, 1, static_cast<int>(left.count())) == 0)
            return;
    }
}

int ChildProcess::reap()
{
    int status = 0;
    // An application that ignores SIGCHLD leaves no status. What the child made then has to tell.
    while (id_ >= 0 && waitpid(id_, &status, 0) < 0 && errno == EINTR) {
    }
    id_ = -1;
    return status;
}

std::string ChildProcess::failure()
{
    const int status = reap();
    if (WIFSIGNALED(status))
        return fmt::format("was killed by signal {} ({})", WTERMSIG(status),
                           strsignal(WTERMSIG(status))); // NOLINT(concurrency-mt-unsafe)
    return WEXITSTATUS(status) == 0 ? ""
                                    : fmt::format("exited with status {}", WEXITSTATUS(status));
}

std::optional<std::string> findProgram(const std::string& name)
{
    const auto runnable = [](const std::filesystem::path& path) -> std::optional<std::string> {
        std::error_code ignored;
        if (access(path.c_str(), X_OK) != 0 || !is_regular_file(path, ignored))
            return std::nullopt;
        return absolute(path, ignored).string();
    };
    if (name.find('/') != std::string::npos)
        return runnable(name);
    const char* path = std::getenv("PATH"); // NOLINT(concurrency-mt-unsafe)
    for (const std::string_view folder : split(path != nullptr ? path : "/usr/bin:/bin", ':')) {
        if (auto found = runnable(std::filesystem::path(folder) / name))
            return found;
    }
    return std::nullopt;
}

} // namespace axv
