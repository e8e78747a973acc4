#include "fpga/cores/kit/regroup_model.h"

namespace axv {

void RegroupModel::connect(unsigned /*channel*/, StreamSink& output)
{
    output_.connect(output);
    next_ = dynamic_cast<RegroupModel*>(&output);
}

Flow RegroupModel::put(const StreamEvent& event)
{
    const auto* run = std::get_if<Run>(&event);
    if (run == nullptr)
        return output_.put(event);

    std::span<const uint8_t> bytes = run->data.first(run->data.size() - nullBytes_);
    const size_t total = held_.size() + bytes.size();
    const bool fills = run->last && (!inputRunsOn_ || nullBytes_ > 0 || total < outputBytes_);
    const size_t beats = fills ? ceilDiv(total, outputBytes_) : total / outputBytes_;
    if (!held_.empty() || beats * outputBytes_ > total) {
        joined_.assign(held_.begin(), held_.end());
        joined_.insert(joined_.end(), bytes.begin(), bytes.end());
        joined_.resize(std::max(total, beats * outputBytes_));
        bytes = joined_;
    }

    const auto user = static_cast<uint8_t>(heldUser_ | run->user);
    if (next_ != nullptr)
        next_->nullBytes_ = fills ? beats * outputBytes_ - total : 0;
    if (beats > 0) {
        const Flow flow = output_.put(
            Run{bytes.first(beats * outputBytes_), beats, user, run->laterUser1, run->last});
        if (flow != Flow::Ok)
            return flow;
    }
    const auto rest = bytes.subspan(run->last ? bytes.size() : beats * outputBytes_);
    held_.assign(rest.begin(), rest.end());
    heldUser_ = beats > 0 ? 0 : user;
    return Flow::Ok;
}

} // namespace axv
