#pragma once

#include <chrono>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include <sys/types.h>

#include "fpga/base/waiter.h"

namespace axv {

/// A program and its arguments, which no shell ever sees.
struct Command {
    std::vector<std::string> arguments;   // The first is the program's path.
    std::string folder;                   // To run in. Empty for our own.
    std::vector<std::string> environment; // NAME=VALUE, over our own.
    std::string outputFile{};             // Takes its standard output, if there is one.
};

/// A running program, in a process group of its own. Destroying it kills all of that group.
class ChildProcess {
public:
    /// The child gets `descriptors` as 3, 4 and so on, and nothing on its standard input.
    explicit ChildProcess(const Command& command, std::span<const int> descriptors = {});
    ~ChildProcess();
    ChildProcess(const ChildProcess&) = delete;
    ChildProcess& operator=(const ChildProcess&) = delete;

    /// Readable when it has printed something or ended.
    int outputFd() const { return output_.get(); }
    /// Appends what it has printed, on either stream, without waiting. False once it has ended.
    bool readOutput(std::string& text);

    /// Asks it to end, and waits that long at most.
    void terminate(std::chrono::milliseconds patience);
    /// For one that has ended. Empty if it succeeded, else as in "was killed by SIGSEGV".
    std::string failure();

private:
    int reap();

    pid_t id_ = -1;
    UniqueFd output_;
};

/// The executable file of that name on PATH.
std::optional<std::string> findProgram(const std::string& name);

} // namespace axv
