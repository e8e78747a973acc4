#pragma once

#include <map>
#include <string>
#include <vector>

#include "fpga/backend/rtl/binding.h"

namespace axv {

/// Empty for a signal that the design lacks.
harness::Pin pinOf(const std::optional<WireSlice>& slice);

/// A structure of the protocol, for BoundAgent::spec.
template <typename Value>
std::vector<uint8_t> specOf(const Value& value)
{
    const auto* bytes = reinterpret_cast<const uint8_t*>(&value);
    return {bytes, bytes + sizeof(value)};
}

/// A design's ports while they are bound. Each binder takes its own from those that are left.
class PortPool {
public:
    PortPool(const std::string& top, const std::vector<Wire>& ports, const BindingRequest& request)
        : top_(top), ports_(ports), request_(request), taken_(ports.size())
    {
    }

    const std::string& top() const { return top_; }
    const std::vector<Wire>& ports() const { return ports_; }
    const BindingRequest& request() const { return request_; }
    Binding& binding() { return binding_; }
    BoundVideo& video(Side side) { return side == Side::Input ? binding_.input : binding_.output; }

    bool isTaken(size_t port) const { return taken_[port]; }
    bool isFreeInput(size_t port) const
    {
        return ports_[port].direction == Wire::Direction::Input && !taken_[port];
    }
    /// The ports, with a width of 0 for those that are taken, so that no search finds them.
    std::vector<Wire> leftOver() const;
    /// `ports` or a script gives it its values.
    bool isSetByUser(size_t port) const;
    void take(size_t port) { taken_[port] = true; }
    /// Takes its ports, and returns its number.
    uint32_t add(BoundAgent agent);
    void drive(const WireSlice& slice, harness::Drive::As as, uint64_t value = 0);
    void holdHigh(const WireSlice& slice);
    /// The same after `ports` has had its turn, unless that takes the port.
    void holdHighByDefault(const WireSlice& slice) { highByDefault_.push_back(slice); }
    void applyDefaults();

    /// For the summary: a phrase such as "input 's_axis' (24 bits)",
    void describe(std::string phrase) { phrases_.push_back(std::move(phrase)); }
    /// or one more name after a heading such as "clock".
    void list(const std::string& heading, std::string name);

    Binding finish();

private:
    const std::string& top_;
    const std::vector<Wire>& ports_;
    const BindingRequest& request_;
    std::vector<bool> taken_;
    Binding binding_;
    std::vector<WireSlice> highByDefault_;
    std::vector<std::string> phrases_;
    std::map<std::string, std::vector<std::string>> lists_;
};

} // namespace axv
