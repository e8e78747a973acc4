// simulator FOLDER...: clocks a verilated design for the plugin. A file that the design reads is
// looked for in each FOLDER first.

#include <cstdio>
#include <set>
#include <string>

#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/time.h>

#include "bench.h"

namespace axv::harness {

namespace {

/// Each takes a descriptor of the plugin's, and a design may read a file for every frame.
constexpr size_t kMostInputs = 256;

// $finish and the signal handlers have no other way to these.
std::vector<std::string> folders;
Outbox outbox;
Bench* bench = nullptr;
pid_t plugin = 0;
bool writesWaves = false;

void handle(int signal, void (*handler)(int), int flags)
{
    struct sigaction action {};
    action.sa_handler = handler;
    action.sa_flags = flags;
    sigaction(signal, &action, nullptr);
}

/// The bench stops at the end of the cycle, and this timer is for a cycle that has none.
void requestStop(int /*signal*/)
{
    stopRequested = 1;
    const itimerval tenMilliseconds{{0, 10'000}, {0, 10'000}};
    setitimer(ITIMER_VIRTUAL, &tenMilliseconds, nullptr);
}

/// Not safe in a handler if the design loops through malloc(). At worst that loses the waves, as
/// being killed would, and the plugin still kills us.
void leaveEndlessCycle(int /*signal*/)
{
    if (designHoldsWavesUp())
        quit();
}

void saveWavesAndDie(int signal)
{
    closeWavesAfterCrash();
    raise(signal);
}

void watchSignals()
{
    for (const int crash : {SIGSEGV, SIGBUS, SIGABRT, SIGFPE, SIGILL})
        handle(crash, saveWavesAndDie, static_cast<int>(SA_RESETHAND));
    handle(SIGVTALRM, leaveEndlessCycle, SA_RESTART);
    handle(SIGTERM, requestStop, 0);
    // In an endless loop of the design, nothing else would notice that the plugin has been killed.
    // PR_SET_PDEATHSIG will not do: it fires when the thread that started us ends.
    plugin = getppid();
    const auto leaveIfOrphaned = [](int signal) {
        // It gets as long to close the waves as the plugin would have given it.
        static int seconds = 0;
        if (getppid() == plugin)
            return;
        if (!writesWaves || ++seconds > kSecondsToCloseWaves)
            _exit(1);
        requestStop(signal);
    };
    handle(SIGALRM, leaveIfOrphaned, SA_RESTART);
    const itimerval everySecond{{1, 0}, {1, 0}};
    setitimer(ITIMER_REAL, &everySecond, nullptr);
    std::signal(SIGPIPE, SIG_IGN);
    std::signal(SIGXFSZ, SIG_IGN);
    const rlimit noCore{0, 0};
    setrlimit(RLIMIT_CORE, &noCore);
}

/// The FST writer keeps a temporary file beside its own, and removes both by name.
bool startsWithWavesPath(const char* path)
{
    return std::strncmp(path, kWavesPath, sizeof(kWavesPath) - 1) == 0;
}

/// Tells the plugin, which keeps its writers from replacing the file.
void announceInput(const std::string& path)
{
    static std::set<std::string> announced;
    if (announced.size() < kMostInputs && announced.insert(path).second)
        std::printf("%s%s\n", kInputMark, path.c_str());
}

/// Vendors' tools copy ROM files into one working directory, so a bare name is tried too.
FILE* openBesideSources(FILE* (*open)(const char*, const char*), const char* path, const char* mode)
{
    if (startsWithWavesPath(path) && std::strcmp(path, kWavesPath) != 0)
        return std::tmpfile();
    if (isRerun && mode[0] != 'r' && !startsWithWavesPath(path))
        return open("/dev/null", mode);
    if (mode[0] != 'r')
        return open(path, mode);
    const auto read = [&](const std::string& place) {
        FILE* file = open(place.c_str(), mode);
        if (file != nullptr)
            announceInput(place);
        return file;
    };
    const auto search = [&](const char* name) -> FILE* {
        for (const std::string& folder : folders) {
            if (FILE* file = read(folder + "/" + name))
                return file;
        }
        return nullptr;
    };
    FILE* file = path[0] != '/' ? search(path) : nullptr;
    if (file == nullptr)
        file = read(path);
    const char* slash = std::strrchr(path, '/');
    return file == nullptr && slash != nullptr ? search(slash + 1) : file;
}

Plan receivePlan()
{
    Plan plan;
    std::vector<uint8_t> body;
    for (Header header = receive(body); header.kind != Message::Start; header = receive(body)) {
        if (header.kind == Message::Clock)
            plan.clocks.push_back(valueAt<ClockSpec>(body.data()));
        else if (header.kind == Message::Drive)
            plan.drives.push_back(valueAt<Drive>(body.data()));
        else
            plan.agents.push_back(body);
    }
    plan.setup = valueAt<Setup>(body.data());
    return plan;
}

[[noreturn]] void serve(Status& status)
{
    Plan plan = receivePlan();
    status.activity.set(Activity::Starting);
    isRerun = plan.setup.isRerun != 0;
    createModel(plan.setup.initialSeed);
    writesWaves = plan.setup.writesWaves != 0;
    if (writesWaves)
        openWaves(status);
    if (plan.setup.defersWaves != 0)
        deferWaves(status);
    Bench own(plan, status, outbox);
    bench = &own;
    own.reset();

    for (std::vector<uint8_t> body;;) {
        status.activity.set(Activity::Idle);
        const Header header = receive(body);
        const Bytes bytes{body.data(), body.data() + header.bytes};
        if (header.kind == Message::Command) {
            own.command(header.agent, bytes);
        } else if (header.kind == Message::Further) {
            own.giveFurther(header.agent, bytes);
        } else if (header.kind == Message::Generate) {
            own.generate(valueAt<uint64_t>(bytes.begin));
        } else if (header.kind == Message::Frame) {
            own.sendFrame(bytes);
        } else {
            own.drain(bytes);
            finishModel();
            endSimulation(Ending::Drained);
        }
    }
}

} // namespace

void quit()
{
    closeWaves();
    std::fflush(nullptr);
    _exit(0);
}

void endSimulation(Ending why)
{
    if (bench != nullptr && bench->isTrial())
        _exit(0);
    // Whoever hears of the end may open the waves at once, and must have had what was printed.
    closeWaves();
    std::fflush(nullptr);
    if (bench != nullptr)
        bench->flush();
    outbox.unmute();
    outbox.add(Header{Message::Ended, sizeof(why)});
    outbox.add(why);
    outbox.send();
    _exit(0);
}

} // namespace axv::harness

// The linker's --wrap leads $readmemh and $fopen here.
// NOLINTBEGIN(bugprone-reserved-identifier,readability-identifier-naming)
extern "C" {
FILE* __real_fopen(const char* path, const char* mode);

FILE* __wrap_fopen(const char* path, const char* mode)
{
    return axv::harness::openBesideSources(__real_fopen, path, mode);
}

FILE* __wrap_fopen64(const char* path, const char* mode)
{
    return __wrap_fopen(path, mode);
}

int __real_unlink(const char* path);

// A failure here would hide, in errno, one to write the waves.
int __wrap_unlink(const char* path)
{
    return axv::harness::startsWithWavesPath(path) ? 0 : __real_unlink(path);
}
}
// NOLINTEND(bugprone-reserved-identifier,readability-identifier-naming)

int main(int count, char** arguments)
{
    using namespace axv::harness;
    void* status = mmap(nullptr, sizeof(Status), PROT_READ | PROT_WRITE, MAP_SHARED, kStatusFd, 0);
    if (status == MAP_FAILED) {
        std::fputs("This program is for the axivideo plugin to run.\n", stderr);
        return 2;
    }
    folders.assign(arguments + 1, arguments + count);
    std::setvbuf(stdout, nullptr, _IOLBF, 0);
    watchSignals();
    serve(*static_cast<Status*>(status));
}
