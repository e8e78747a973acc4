#pragma once

#include <type_traits>

#include "gst/object/element.h"

namespace axv::gst {

namespace detail {

template <typename Class, typename Result, typename... Args>
Class* ownerOf(Result (Class::*)(Args...));
template <typename Class, typename Result, typename... Args>
Class* ownerOf(Result (Class::*)(Args...) const);

template <typename Result>
Result failure()
{
    if constexpr (std::is_same_v<Result, GstFlowReturn>)
        return GST_FLOW_ERROR;
    else if constexpr (std::is_same_v<Result, GstStateChangeReturn>)
        return GST_STATE_CHANGE_FAILURE;
    else if constexpr (std::is_same_v<Result, GstCaps*>)
        return gst_caps_new_empty();
    else
        return Result();
}

} // namespace detail

/// Runs `action` on an instance's Element. An exception becomes an error on the bus and the
/// failure value of `Result`, so that none crosses into C.
template <typename Result, typename Action>
Result guard(gpointer instance, Action&& action) noexcept
{
    if (Element* element = elementOf(instance)) {
        try {
            return action(*element);
        } catch (...) {
            element->postCurrentException();
        }
    }
    return detail::failure<Result>();
}

/// A member function as a virtual function of GObject: `klass->start = guarded<&Mine::start>`.
template <auto Method, typename Result, typename Self, typename... Args>
Result guarded(Self* self, Args... args) noexcept
{
    return guard<Result>(self, [&](Element& element) -> Result {
        return (static_cast<decltype(detail::ownerOf(Method))>(&element)->*Method)(args...);
    });
}

} // namespace axv::gst
