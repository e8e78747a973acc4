#include "gst/reports/element_reporter.h"

#include <algorithm>
#include <utility>

#include "fpga/base/error.h"
#include "gst/reports/stream_notices.h"

namespace axv::gst {

namespace {

// A burst of 500 messages, then 50 a second.
constexpr std::chrono::milliseconds kMessageCost{20};
constexpr auto kBurstCost = 500 * kMessageCost;

constexpr std::array kTallyNames{"frames", "repeats", "drops", "copies"};

GQuark reporterKey()
{
    return g_quark_from_static_string("axivideo-reporter");
}

} // namespace

bool ElementReporter::Throttle::admits()
{
    const auto now = std::chrono::steady_clock::now();
    if (busyUntil_ >= now + kBurstCost)
        return false;
    busyUntil_ = std::max(busyUntil_, now) + kMessageCost;
    return true;
}

ElementReporter::ElementReporter(Element& owner, std::function<void(const StreamEvent&)> forward)
    : owner_(owner), forward_(std::move(forward))
{
    journal_.set(std::make_shared<Journal>());
    g_object_set_qdata(G_OBJECT(owner.element()), reporterKey(), this);
}

const ElementReporter* ElementReporter::of(GstElement* element)
{
    if (element == nullptr)
        return nullptr;
    const auto* reporter =
        static_cast<const ElementReporter*>(g_object_get_qdata(G_OBJECT(element), reporterKey()));
    // The rest of the element's constructor may have failed.
    return reporter != nullptr && elementOf(element) != nullptr ? reporter : nullptr;
}

void ElementReporter::reset(bool faultsAreFatal)
{
    faultsAreFatal_ = faultsAreFatal;
    faultThrottle_ = textThrottle_ = {};
    std::fill(tallies_.begin(), tallies_.end(), 0);
    std::fill(faults_.begin(), faults_.end(), 0);
    takenDrops_ = 0;
    hasCause_ = false;
    senders_.set({});
    // A new one, since a checker may still be asking about the last run.
    journal_.set(std::make_shared<Journal>(
        UpstreamState{.element = takeString(gst_element_get_name(owner_.element()))}));
}

void ElementReporter::endByError() const
{
    journal()->update([](UpstreamState& state) { state.endedByError = true; });
}

void ElementReporter::restart()
{
    takeUnexplainedDrops();
    forgetCause();
    journal()->update([](UpstreamState& state) {
        state.loss.clear();
        state.endedByError = false;
    });
}

void ElementReporter::passOn(const BackendNote& note)
{
    if (note.witnesses) {
        senders_.set(note.witnesses);
        journal()->update([&note](UpstreamState& state) {
            state.awaitsSender = true;
            state.joinedLate |= note.isLate;
        });
    }
    forward_(note);
}

Witnesses ElementReporter::witnesses() const
{
    const std::shared_ptr<const Journal> own = journal();
    Witnesses all{{{own}}};
    if (const auto senders = senders_.get()) {
        for (Witness witness : senders->list) {
            witness.receivers.push_back(own);
            all.list.push_back(std::move(witness));
        }
    }
    return all;
}

void ElementReporter::tellCheckers(Fault fault)
{
    if (fault.stream.empty())
        fault.stream = takeString(gst_element_get_name(owner_.element()));
    journal()->update([&fault](UpstreamState& state) {
        state.faults[static_cast<size_t>(fault.kind)] += fault.count();
    });
    forward_(fault);
}

uint64_t ElementReporter::takeUnexplainedDrops()
{
    const uint64_t drops = total(Tally::Drops);
    const uint64_t taken = std::min(takenDrops_.exchange(drops), drops);
    return hasCause_ ? 0 : drops - taken;
}

void ElementReporter::fault(const Fault& fault)
{
    if (!fault.stream.empty()) {
        forward_(fault);
        return;
    }

    GstElement* element = owner_.element();
    Fault named = fault;
    named.stream = takeString(gst_element_get_name(element));
    GST_CAT_DEBUG_OBJECT(owner_.category(), element, "%s", toString(named).c_str());

    const bool firstOfKind = faults_[static_cast<size_t>(fault.kind)].fetch_add(fault.count()) == 0;
    if (firstOfKind || faultThrottle_.admits())
        gst_element_post_message(element, gst_message_new_element(GST_OBJECT_CAST(element),
                                                                  toStructure(named).release()));
    if (firstOfKind)
        post(GST_MESSAGE_WARNING, toString(named));
    hasCause_ = true;
    tellCheckers(fault);
    if (faultsAreFatal_)
        throw Error(ErrorKind::Stream, "{}", toString(named));
}

void ElementReporter::count(Tally tally, uint64_t amount)
{
    tallies_[static_cast<size_t>(tally)] += amount;
}

void ElementReporter::announce(const std::string& text)
{
    GST_CAT_INFO_OBJECT(owner_.category(), owner_.element(), "%s", text.c_str());
    if (textThrottle_.admits())
        post(GST_MESSAGE_INFO, text);
}

void ElementReporter::standIn(const std::string& text)
{
    journal()->update([](UpstreamState& state) { state.standsIn = true; });
    announce(text);
}

void ElementReporter::lost(const std::string& text)
{
    warn(text);
    hasCause_ = true;
    journal()->update([&text](UpstreamState& state) { state.loss = text; });
    tellCheckers({.kind = FaultKind::FrameDropped, .message = text});
    if (faultsAreFatal_)
        throw Error(ErrorKind::Stream, "{}", text);
}

void ElementReporter::warn(const std::string& text)
{
    journal()->update([&text](UpstreamState& state) { keepWarning(state.warnings, text); });
    GST_CAT_WARNING_OBJECT(owner_.category(), owner_.element(), "%s", text.c_str());
    if (textThrottle_.admits())
        post(GST_MESSAGE_WARNING, text);
}

void ElementReporter::post(GstMessageType type, const std::string& text) const
{
    auto* source = GST_OBJECT_CAST(owner_.element());
    const Ref<gchar> valid(g_utf8_make_valid(text.c_str(), -1));
    const Ref<GError> error(
        g_error_new_literal(GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, valid.get()));
    // Of an info message, gst-launch-1.0 prints nothing but the debug string.
    const std::string debug =
        fmt::format("{}: {}", takeString(gst_object_get_name(source)), valid.get());
    gst_element_post_message(owner_.element(),
                             type == GST_MESSAGE_INFO
                                 ? gst_message_new_info(source, error.get(), debug.c_str())
                                 : gst_message_new_warning(source, error.get(), nullptr));
}

Ref<GstStructure> ElementReporter::stats() const
{
    Ref<GstStructure> stats(gst_structure_new_empty("application/x-axivideo-stats"));
    const auto add = [&stats](const char* name, guint64 value) {
        gst_structure_set(stats.get(), name, G_TYPE_UINT64, value, nullptr);
    };
    for (size_t tally = 0; tally < tallies_.size(); ++tally)
        add(kTallyNames[tally], tallies_[tally]);
    guint64 all = 0;
    for (const auto& kind : kFaultKindNames) {
        const guint64 count = faults_[static_cast<size_t>(kind.value)];
        add(kind.name, count);
        all += count;
    }
    add("faults", all);
    return stats;
}

} // namespace axv::gst
