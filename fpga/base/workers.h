#pragma once

#include <condition_variable>
#include <cstdint>
#include <exception>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace axv {

/// Threads that share the lines of a picture. The caller's is the first of them.
class Workers {
public:
    /// 0 is one for each processor.
    explicit Workers(unsigned count);
    ~Workers();
    Workers(const Workers&) = delete;
    Workers& operator=(const Workers&) = delete;

    unsigned count() const { return count_; }

    /// Calls `job(worker, begin, end)` once on each thread, and waits for them all. Each share
    /// begins on an even line, so no band of 4:2:0 is split. Allocates nothing.
    template <typename Job>
    void shareLines(unsigned lines, const Job& job)
    {
        run(lines, std::cref(job));
    }

private:
    using Job = std::function<void(unsigned worker, unsigned begin, unsigned end)>;

    void run(unsigned lines, const Job& job);
    void serve(unsigned worker);
    void doShare(unsigned worker) noexcept;
    void stop();

    unsigned count_;
    std::mutex mutex_;
    std::condition_variable changed_;
    const Job* job_ = nullptr;
    unsigned lines_ = 0;
    uint64_t round_ = 0;
    unsigned unfinished_ = 0;
    std::exception_ptr failure_;
    bool stopping_ = false;
    std::vector<std::thread> threads_;
};

} // namespace axv
