#pragma once

#include <stdexcept>
#include <string>

#include <fmt/core.h>

namespace axv {

enum class ErrorKind {
    Settings,   // The user asked for something impossible.
    Format,     // The video does not fit the bus, the core or a limit.
    NotFound,   // A file or device is absent.
    Permission, // It exists, but may not be opened.
    Busy,       // Somebody else has it.
    NoSpace,    // A disk or DMA memory is full.
    Read,
    Write,
    Data,   // A file's content is malformed.
    Stream, // A fault that was to be fatal.
    Device, // A core did not do what its specification says.
};

/// The one exception of the core. Its message is a sentence for the user that names the cause.
class Error : public std::runtime_error {
public:
    template <typename... Args>
    Error(ErrorKind kind, fmt::format_string<Args...> format, Args&&... args)
        : std::runtime_error(fmt::format(format, std::forward<Args>(args)...)), kind_(kind)
    {
    }

    /// "<action>: <strerror>", of the kind that `number` implies, else of `fallback`.
    static Error fromErrno(int number, ErrorKind fallback, const std::string& action);

    ErrorKind kind() const { return kind_; }
    /// The errno behind this error, or 0.
    int number() const { return number_; }

private:
    ErrorKind kind_;
    int number_ = 0;
};

} // namespace axv
