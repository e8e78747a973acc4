#pragma once

#include <functional>
#include <string>
#include <type_traits>
#include <vector>

#include "fpga/base/fraction.h"
#include "gst/object/element.h"

namespace axv::gst {

struct Property {
    const char* name;
    GParamSpec* spec; // Null to take over a property of the base class.
    std::function<void(Element&, GValue*)> get;
    std::function<void(Element&, const GValue*)> set;
};

using Properties = std::vector<Property>;

/// When a new value takes effect.
enum class Takes {
    AtStart,
    AtNextFrame,
    AtOnce, // At the next frame, and a controller may drive it.
};

struct PropertyText {
    const char* name;
    const char* blurb;
    Takes takes = Takes::AtStart;
};

template <typename T>
struct Range {
    T least;
    T most;
};

GParamSpec* makeSpec(const PropertyText& text, bool initial);
GParamSpec* makeSpec(const PropertyText& text, unsigned initial, Range<unsigned> range);
GParamSpec* makeSpec(const PropertyText& text, double initial, Range<double> range);
GParamSpec* makeSpec(const PropertyText& text, const std::string& initial);
GParamSpec* makeSpec(const PropertyText& text, Fraction initial);
GParamSpec* makeEnumSpec(const PropertyText& text, int initial, const char* typeName,
                         std::vector<GEnumValue> values);

/// An enum, from the same table of names that files and messages use.
template <typename Enum, typename Table>
GParamSpec* makeSpec(const PropertyText& text, Enum initial, const char* typeName,
                     const Table& names)
{
    std::vector<GEnumValue> values;
    values.reserve(names.size() + 1);
    for (const auto& entry : names)
        values.push_back({static_cast<int>(entry.value), entry.description, entry.name});
    return makeEnumSpec(text, static_cast<int>(initial), typeName, std::move(values));
}

void store(GValue* value, bool from);
void store(GValue* value, unsigned from);
void store(GValue* value, gint64 from);
void store(GValue* value, double from);
void store(GValue* value, const std::string& from);
void store(GValue* value, Fraction from);
template <typename Enum>
requires std::is_enum_v<Enum>
void store(GValue* value, Enum from)
{
    g_value_set_enum(value, static_cast<int>(from));
}

void load(const GValue* value, bool& to);
void load(const GValue* value, unsigned& to);
void load(const GValue* value, gint64& to);
void load(const GValue* value, double& to);
void load(const GValue* value, std::string& to);
void load(const GValue* value, Fraction& to);
template <typename Enum>
requires std::is_enum_v<Enum>
void load(const GValue* value, Enum& to)
{
    to = static_cast<Enum>(g_value_get_enum(value));
}

/// A property that is one member of `Owner::settings()`, reached through the member pointers of
/// `Path`. Its type and default are the member's; `details` are a Range, or an enum's type name and
/// table.
template <typename Owner, auto... Path, typename... Details>
Property setting(const PropertyText& text, const Details&... details)
{
    static constexpr auto kMember = [](auto& settings) -> auto&
    {
        return (settings.*....*Path);
    };
    const decltype(std::declval<Owner&>().settings().get()) defaults{};
    return {text.name, makeSpec(text, kMember(defaults), details...),
            [](Element& element, GValue* value) {
                static_cast<Owner&>(element).settings().with(
                    [value](auto& settings) { store(value, kMember(settings)); });
            },
            [](Element& element, const GValue* value) {
                static_cast<Owner&>(element).settings().with(
                    [value](auto& settings) { load(value, kMember(settings)); });
            }};
}

/// The same property, as one that names a file: see Element::refuseEmptyPaths().
Property asPath(Property property);

void installProperties(GObjectClass* klass, const Properties& properties);

} // namespace axv::gst
