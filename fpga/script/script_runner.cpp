#include "fpga/script/script_runner.h"

#include <algorithm>
#include <map>
#include <mutex>
#include <set>
#include <thread>
#include <utility>

#include "fpga/base/error.h"
#include "fpga/base/text.h"

namespace axv {

struct ScriptRunner::SharedProgress {
    std::mutex running; // Held for each action, so that no element overtakes another's.
    std::set<size_t> done;
};

namespace {

uint64_t maskOfBits(unsigned bits)
{
    return bits >= 64 ? ~uint64_t{0} : (uint64_t{1} << bits) - 1;
}

/// As messages and reports name what an action is done to.
std::string subjectOf(const Action& action)
{
    return action.device ? fmt::format("i2c-{}:{:#x}:{}", action.device->bus,
                                       action.device->address, action.name)
                         : action.name;
}

void checkFits(const Action& action, const Location& location, const Operand& value)
{
    const uint64_t all = maskOfBits(location.bits);
    const bool isNegative = value.kind == Operand::Kind::Negative;
    if (isNegative ? location.bits < 2 || ~value.number > all / 2 : value.number > all)
        throw Error(ErrorKind::Settings, "{} does not fit {}, which has {}.",
                    isNegative ? fmt::format("-{}", 0 - value.number)
                               : fmt::format("{:#x}", value.number),
                    quote(subjectOf(action)), counted(location.bits, "bit"));
}

void checkCanDo(const Action& action, const Location& location)
{
    if (action.kind == Action::Kind::Load && action.table.back().index >= location.words)
        throw Error(ErrorKind::Settings, "The table takes {}, but from {} on there is room for {}.",
                    counted(action.table.back().index + 1, "word"), quote(action.name),
                    location.words);
    checkFits(action, location, action.value);
    if (!action.mask)
        return;
    checkFits(action, location, {.number = *action.mask});
    if ((action.value.number & maskOfBits(location.bits) & ~*action.mask) != 0)
        throw Error(ErrorKind::Settings,
                    "The value has bits outside its mask {:#x}, so it could never be found.",
                    *action.mask);
}

bool leavesState(const Action& action)
{
    return !action.device &&
           (action.kind == Action::Kind::Write || action.kind == Action::Kind::Load ||
            action.kind == Action::Kind::Set);
}

/// Runs `work`, and blames the place of `action` for what it throws.
template <typename Work>
auto blaming(const Action& action, const Work& work)
{
    try {
        return work();
    } catch (const Error& error) {
        throw Error(error.kind(), "{}: {}", action.place, error.what());
    }
}

} // namespace

ScriptRunner::ScriptRunner(const Scripts& scripts, ScriptTarget& target, Reporter& reporter,
                           NoteRead noteRead)
    : target_(target), reporter_(reporter), noteRead_(std::move(noteRead))
{
    if (!scripts.shared.steps.empty())
        shared_ = progressOf(scripts.shared.identity);
    add(scripts.shared, true);
    add(scripts.own, false);
    setRegisters(scripts.registers);
}

std::shared_ptr<ScriptRunner::SharedProgress> ScriptRunner::progressOf(const std::string& identity)
{
    static std::mutex mutex;
    static std::map<std::string, std::shared_ptr<SharedProgress>> all;
    const std::lock_guard lock(mutex);
    return all.try_emplace(identity, std::make_shared<SharedProgress>()).first->second;
}

void ScriptRunner::check(const Scripts& scripts, ScriptTarget& target)
{
    for (const Script* script : {&scripts.shared, &scripts.own}) {
        for (const Step& step : script->steps) {
            for (const Action& action : step.actions)
                taskOf(action, script == &scripts.shared, target);
        }
    }
    for (const Action& write : scripts.registers)
        taskOf(write, false, target);
}

ScriptRunner::Task ScriptRunner::taskOf(const Action& action, bool isShared, ScriptTarget& target)
{
    Task task{.action = action};
    if (action.kind == Action::Kind::Wait)
        return task;
    blaming(action, [&] {
        task.location = target.locate(action, isShared);
        checkCanDo(action, task.location);
    });
    task.isRepeated = leavesState(action) && (task.location.isResetByStart ||
                                              task.location.isPrivate || action.value.isSize());
    return task;
}

void ScriptRunner::add(const Script& script, bool isShared)
{
    for (const Step& step : script.steps) {
        std::vector<Task>& list = step.when == Step::When::SetUp ? setUp_
                                  : step.when == Step::When::End ? ending_
                                                                 : timed_;
        for (const Action& action : step.actions) {
            Task task = taskOf(action, isShared, target_);
            task.when = step.when;
            task.frame = step.frame;
            // A wait belongs to what it follows.
            if (action.kind == Action::Kind::Wait && !list.empty()) {
                task.isRepeated = list.back().isRepeated;
                task.location.isResetByStart = list.back().location.isResetByStart;
            }
            task.isRepeated = task.isRepeated && step.when != Step::When::Each;
            if (isShared && step.when == Step::When::SetUp)
                task.sharedIndex = list.size();
            list.push_back(std::move(task));
        }
    }
}

void ScriptRunner::setRegisters(const std::vector<Action>& writes)
{
    std::vector<Task> tasks;
    tasks.reserve(writes.size());
    for (const Action& write : writes)
        tasks.push_back(taskOf(write, false, target_));
    for (const Task& old : registers_) {
        const auto found = std::ranges::find(history_, &old);
        if (found == history_.end())
            continue;
        if (std::cmp_less(found - history_.begin(), restored_))
            --restored_;
        history_.erase(found);
    }
    registers_ = std::move(tasks);
}

bool ScriptRunner::isEmpty() const
{
    return setUp_.empty() && registers_.empty() && timed_.empty() && ending_.empty();
}

bool ScriptRunner::awaitsFrames() const
{
    return std::ranges::any_of(
        timed_, [](const Task& task) { return !task.isDone || task.when == Step::When::Each; });
}

void ScriptRunner::setSize(unsigned width, unsigned height)
{
    width_ = width;
    height_ = height;
}

Flow ScriptRunner::runEarly()
{
    for (std::vector<Task>* list : {&setUp_, &registers_}) {
        for (Task& task : *list) {
            if (task.location.isResetByStart || task.action.value.isSize())
                continue;
            if (const Flow flow = runOnce(task); flow != Flow::Ok)
                return flow;
        }
    }
    return Flow::Ok;
}

Flow ScriptRunner::runSetUp()
{
    for (; restored_ < history_.size(); ++restored_) {
        if (const Flow flow = perform(*history_[restored_]); flow != Flow::Ok)
            return flow;
    }
    for (std::vector<Task>* list : {&setUp_, &registers_}) {
        for (Task& task : *list) {
            if (const Flow flow = runOnce(task); flow != Flow::Ok)
                return flow;
        }
    }
    return Flow::Ok;
}

Flow ScriptRunner::runBefore(uint64_t frame)
{
    if (const Flow flow = runSetUp(); flow != Flow::Ok)
        return flow;
    if (std::exchange(frame_, frame) != frame) {
        for (Task& task : timed_)
            task.isDone = task.isDone && task.when != Step::When::Each;
    }
    for (Task& task : timed_) {
        if (const Flow flow = task.frame <= frame ? runOnce(task) : Flow::Ok; flow != Flow::Ok)
            return flow;
    }
    return Flow::Ok;
}

bool ScriptRunner::hasEndSteps() const
{
    return !ending_.empty() || std::ranges::any_of(timed_, [](const Task& task) {
        return task.when == Step::When::Frame && task.action.kind == Action::Kind::Expect;
    });
}

Flow ScriptRunner::runEnd(std::optional<uint64_t> lastFrame)
{
    if (hasEnded_)
        return Flow::Ok;
    frame_ = lastFrame;
    for (Task& task : ending_) {
        if (const Flow flow = lastFrame ? runOnce(task) : Flow::Ok; flow != Flow::Ok)
            return flow;
    }
    hasEnded_ = true;

    const std::string why = lastFrame ? fmt::format("the video ended with frame {}", *lastFrame)
                                      : "the video had no frames";
    for (const std::vector<Task>* list : {&setUp_, &timed_, &ending_}) {
        const Task* reported = nullptr;
        for (const Task& task : *list) {
            // One warning for a frame will do, however long its tables are.
            const bool isNew = reported == nullptr || reported->frame != task.frame;
            if (!task.isDone && (isNew || task.action.kind == Action::Kind::Expect)) {
                reportMissed(task, why);
                reported = &task;
            }
        }
    }
    return Flow::Ok;
}

void ScriptRunner::reportMissed(const Task& task, const std::string& why)
{
    const std::string step = task.when == Step::When::Frame
                                 ? fmt::format("The step for frame {}", task.frame)
                                 : "The step";
    const std::string text =
        fmt::format("{} at {} never ran, since {}", step, task.action.place, why);
    if (task.action.kind != Action::Kind::Expect) {
        reporter_.warn(text + ".");
        return;
    }
    const std::string subject = subjectOf(task.action);
    reporter_.fault({.kind = FaultKind::UnexpectedValue,
                     .frame = frame_,
                     .message = fmt::format("{}, so {} was not checked.", text, quote(subject)),
                     .details = {{"register", subject}}});
}

void ScriptRunner::abandon()
{
    if (std::exchange(hasEnded_, true) || !frame_)
        return;
    for (const std::vector<Task>* list : {&timed_, &ending_}) {
        for (const Task& task : *list) {
            if (!task.isDone && task.action.kind == Action::Kind::Expect &&
                task.when != Step::When::Each)
                reporter_.warn(fmt::format("The video was stopped before the step at {}, so {} was "
                                           "not checked.",
                                           task.action.place, quote(subjectOf(task.action))));
        }
    }
}

Flow ScriptRunner::runOnce(Task& task)
{
    if (task.isDone)
        return Flow::Ok;
    if (const Flow flow = task.sharedIndex ? runShared(task) : perform(task); flow != Flow::Ok)
        return flow;
    task.isDone = true;
    if (task.isRepeated) {
        history_.push_back(&task);
        ++restored_;
    }
    return Flow::Ok;
}

Flow ScriptRunner::runShared(const Task& task)
{
    std::unique_lock lock(shared_->running, std::defer_lock);
    // The other element may be in a long wait.
    while (!lock.try_lock()) {
        if (const Flow flow = target_.wait({}); flow != Flow::Ok)
            return flow;
        std::this_thread::sleep_for(std::chrono::milliseconds(1));
    }
    if (shared_->done.contains(*task.sharedIndex) && !task.isRepeated)
        return Flow::Ok;
    const Flow flow = perform(task);
    if (flow == Flow::Ok)
        shared_->done.insert(*task.sharedIndex);
    return flow;
}

uint64_t ScriptRunner::valueOf(const Task& task) const
{
    Operand value = task.action.value;
    if (value.isSize()) {
        value = {.number = value.kind == Operand::Kind::Width ? width_ : height_};
        checkFits(task.action, task.location, value);
    }
    return value.number & maskOfBits(task.location.bits);
}

Flow ScriptRunner::perform(const Task& task)
{
    const Action& action = task.action;
    const Location& location = task.location;
    if (action.kind == Action::Kind::Wait)
        return target_.wait(std::chrono::milliseconds(action.value.number));
    if (!location.read && !location.write)
        return Flow::Ok;

    if (action.kind == Action::Kind::Read) {
        const bool hasFrame = task.when != Step::When::SetUp;
        noteRead_({hasFrame ? frame_ : std::nullopt, subjectOf(action),
                   blaming(action, location.read), task.when == Step::When::End});
    } else if (action.kind == Action::Kind::Expect) {
        compare(task, blaming(action, location.read));
    } else {
        blaming(action, [&] {
            for (const TableWord& word : action.table)
                location.write(word.index, word.value);
            if (action.kind == Action::Kind::Pulse) {
                location.write(0, 1);
                target_.holdPulse();
            }
            if (action.kind != Action::Kind::Load)
                location.write(0, valueOf(task));
        });
    }
    return Flow::Ok;
}

void ScriptRunner::compare(const Task& task, uint64_t found)
{
    const Action& action = task.action;
    const uint64_t expected = blaming(action, [&] { return valueOf(task); });
    const uint64_t observed = found & action.mask.value_or(~uint64_t{0});
    if (observed == expected)
        return;
    const std::string subject = subjectOf(action);
    reporter_.fault(
        {.kind = FaultKind::UnexpectedValue,
         .frame = task.when != Step::When::SetUp ? frame_ : std::nullopt,
         .expected = expected,
         .observed = observed,
         .message = fmt::format("{} reads {:#x}, but {} expects {:#x}{}.", quote(subject), found,
                                action.place, expected,
                                action.mask ? fmt::format(" in the bits {:#x}", *action.mask) : ""),
         .details = {{"register", subject}}});
}

} // namespace axv
