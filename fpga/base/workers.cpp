#include "fpga/base/workers.h"

#include <algorithm>
#include <system_error>
#include <utility>

#include "fpga/base/arithmetic.h"
#include "fpga/base/error.h"

namespace axv {

Workers::Workers(unsigned count)
    : count_(count != 0 ? count : std::max(1U, std::thread::hardware_concurrency()))
{
    try {
        for (unsigned worker = 1; worker < count_; ++worker)
            threads_.emplace_back(&Workers::serve, this, worker);
    } catch (const std::system_error& error) {
        stop();
        throw Error::fromErrno(error.code().value(), ErrorKind::NoSpace,
                               fmt::format("Cannot start the {} threads of n-threads", count_));
    } catch (...) {
        stop();
        throw;
    }
}

Workers::~Workers()
{
    stop();
}

void Workers::stop()
{
    {
        const std::lock_guard lock(mutex_);
        stopping_ = true;
    }
    changed_.notify_all();
    for (std::thread& thread : threads_)
        thread.join();
}

void Workers::run(unsigned lines, const Job& job)
{
    std::unique_lock lock(mutex_);
    job_ = &job;
    lines_ = lines;
    unfinished_ = count_;
    ++round_;
    lock.unlock();
    changed_.notify_all();

    doShare(0);
    lock.lock();
    changed_.wait(lock, [this] { return unfinished_ == 0; });
    if (failure_)
        std::rethrow_exception(std::exchange(failure_, nullptr));
}

void Workers::serve(unsigned worker)
{
    for (uint64_t done = 0;; ++done) {
        {
            std::unique_lock lock(mutex_);
            changed_.wait(lock, [&] { return stopping_ || round_ > done; });
            if (stopping_)
                return;
        }
        doShare(worker);
    }
}

void Workers::doShare(unsigned worker) noexcept
{
    const unsigned share = 2 * ceilDiv(lines_, 2 * count_);
    std::exception_ptr failure;
    try {
        (*job_)(worker, std::min(worker * share, lines_), std::min((worker + 1) * share, lines_));
    } catch (...) {
        failure = std::current_exception();
    }
    const std::lock_guard lock(mutex_);
    if (failure)
        failure_ = std::move(failure);
    if (--unfinished_ == 0)
        changed_.notify_all();
}

} // namespace axv
