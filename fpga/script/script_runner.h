#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "fpga/script/script_target.h"
#include "fpga/stream/fault.h"

namespace axv {

/// All that an element is to run, in this order.
struct Scripts {
    /// A board file's. Its steps without a frame run once in a process for each `identity`.
    Script shared;
    Script own;
    std::vector<Action> registers;
};

/// Runs each step when its time has come. One thread at a time calls it. A call that returns
/// anything but Ok may be repeated, and then goes on where it was.
class ScriptRunner {
public:
    using NoteRead = std::function<void(const RegisterRead&)>;

    /// Touches nothing. Throws, with its place, for the first action that `target` cannot do.
    ScriptRunner(const Scripts& scripts, ScriptTarget& target, Reporter& reporter,
                 NoteRead noteRead);
    ScriptRunner(const ScriptRunner&) = delete;
    ScriptRunner& operator=(const ScriptRunner&) = delete;

    /// Throws as the constructor does.
    static void check(const Scripts& scripts, ScriptTarget& target);

    /// Whether nothing has been asked for.
    bool isEmpty() const;
    /// Whether a step is still to come before some frame.
    bool awaitsFrames() const;
    /// Whether runEnd() may have something to report.
    bool hasEndSteps() const;

    /// For a source that sends nothing until it is set up: those steps without a frame that need
    /// neither the video's cores nor its size.
    Flow runEarly();
    void setSize(unsigned width, unsigned height);
    /// The cores have been reset, so what they were given is due again.
    void restart() { restored_ = 0; }
    /// In place of the last list, and due before the next frame. Throws as the constructor does.
    void setRegisters(const std::vector<Action>& writes);
    /// The steps without a frame that are due.
    Flow runSetUp();
    /// Those, and the steps of `frame` and of any that were skipped.
    Flow runBefore(uint64_t frame);
    /// The steps at the end, after which it reports those whose frame never came.
    Flow runEnd(std::optional<uint64_t> lastFrame);
    /// The video has stopped without an end: warns of each `expect` that is left.
    void abandon();

private:
    struct Task {
        Action action;
        Location location;
        Step::When when = Step::When::SetUp;
        uint64_t frame = 0;
        std::optional<size_t> sharedIndex; // Of one that runs once in a process.
        bool isDone = false;
        /// It is done again after a restart.
        bool isRepeated = false;
    };
    struct SharedProgress;

    static std::shared_ptr<SharedProgress> progressOf(const std::string& identity);
    static Task taskOf(const Action& action, bool isShared, ScriptTarget& target);
    void add(const Script& script, bool isShared);
    uint64_t valueOf(const Task& task) const;
    Flow runOnce(Task& task);
    Flow runShared(const Task& task);
    Flow perform(const Task& task);
    void compare(const Task& task, uint64_t found);
    void reportMissed(const Task& task, const std::string& why);

    ScriptTarget& target_;
    Reporter& reporter_;
    NoteRead noteRead_;
    std::shared_ptr<SharedProgress> shared_;

    std::vector<Task> setUp_;
    std::vector<Task> registers_;
    std::vector<Task> timed_; // Before a frame.
    std::vector<Task> ending_;
    /// What a restart makes due again, in the order in which it was done, and how much is in place.
    std::vector<const Task*> history_;
    size_t restored_ = 0;

    unsigned width_ = 0;
    unsigned height_ = 0;
    std::optional<uint64_t> frame_; // The latest whose steps have begun.
    bool hasEnded_ = false;
};

} // namespace axv
