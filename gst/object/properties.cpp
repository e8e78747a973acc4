#include "gst/object/properties.h"

#include <list>
#include <utility>

namespace axv::gst {

namespace {

GParamFlags flagsOf(const PropertyText& text)
{
    const int when = text.takes == Takes::AtOnce
                         ? GST_PARAM_MUTABLE_PLAYING | GST_PARAM_CONTROLLABLE
                     : text.takes == Takes::AtNextFrame ? GST_PARAM_MUTABLE_PLAYING
                                                        : GST_PARAM_MUTABLE_READY;
    return static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | when);
}

GType enumType(const char* name, std::vector<GEnumValue> values)
{
    // GLib keeps the pointer for good. Classes are initialised under its lock.
    static auto& tables = *new std::list<std::vector<GEnumValue>>;
    if (const GType known = g_type_from_name(name); known != G_TYPE_INVALID)
        return known;
    values.push_back({});
    const GType type = g_enum_register_static(name, tables.emplace_back(std::move(values)).data());
    gst_type_mark_as_plugin_api(type, static_cast<GstPluginAPIFlags>(0));
    return type;
}

} // namespace

GParamSpec* makeSpec(const PropertyText& text, bool initial)
{
    return g_param_spec_boolean(text.name, text.name, text.blurb, initial, flagsOf(text));
}

GParamSpec* makeSpec(const PropertyText& text, unsigned initial, Range<unsigned> range)
{
    return g_param_spec_uint(text.name, text.name, text.blurb, range.least, range.most, initial,
                             flagsOf(text));
}

GParamSpec* makeSpec(const PropertyText& text, double initial, Range<double> range)
{
    return g_param_spec_double(text.name, text.name, text.blurb, range.least, range.most, initial,
                               flagsOf(text));
}

GParamSpec* makeSpec(const PropertyText& text, const std::string& initial)
{
    return g_param_spec_string(text.name, text.name, text.blurb,
                               initial.empty() ? nullptr : initial.c_str(), flagsOf(text));
}

GParamSpec* makeSpec(const PropertyText& text, Fraction initial)
{
    return gst_param_spec_fraction(text.name, text.name, text.blurb, 0, 1, G_MAXINT, 1,
                                   static_cast<gint>(initial.numerator),
                                   static_cast<gint>(initial.denominator), flagsOf(text));
}

GParamSpec* makeEnumSpec(const PropertyText& text, int initial, const char* typeName,
                         std::vector<GEnumValue> values)
{
    return g_param_spec_enum(text.name, text.name, text.blurb,
                             enumType(typeName, std::move(values)), initial, flagsOf(text));
}

void store(GValue* value, bool from)
{
    g_value_set_boolean(value, from);
}

void store(GValue* value, unsigned from)
{
    g_value_set_uint(value, from);
}

void store(GValue* value, gint64 from)
{
    g_value_set_int64(value, from);
}

void store(GValue* value, double from)
{
    g_value_set_double(value, from);
}

void store(GValue* value, const std::string& from)
{
    g_value_set_string(value, from.empty() ? nullptr : from.c_str());
}

void store(GValue* value, Fraction from)
{
    gst_value_set_fraction(value, static_cast<gint>(from.numerator),
                           static_cast<gint>(from.denominator));
}

void load(const GValue* value, bool& to)
{
    to = g_value_get_boolean(value);
}

void load(const GValue* value, unsigned& to)
{
    to = g_value_get_uint(value);
}

void load(const GValue* value, gint64& to)
{
    to = g_value_get_int64(value);
}

void load(const GValue* value, double& to)
{
    to = g_value_get_double(value);
}

void load(const GValue* value, std::string& to)
{
    const gchar* text = g_value_get_string(value);
    to = text != nullptr ? text : "";
}

void load(const GValue* value, Fraction& to)
{
    to = {static_cast<uint32_t>(gst_value_get_fraction_numerator(value)),
          static_cast<uint32_t>(gst_value_get_fraction_denominator(value))};
}

Property asPath(Property property)
{
    property.set = [name = property.name, set = std::move(property.set)](Element& element,
                                                                         const GValue* value) {
        set(element, value);
        element.pathWasSet(name, g_strcmp0(g_value_get_string(value), "") == 0);
    };
    return property;
}

void installProperties(GObjectClass* klass, const Properties& properties)
{
    guint id = 0;
    for (const Property& property : properties) {
        if (property.spec != nullptr)
            g_object_class_install_property(klass, ++id, property.spec);
        else
            g_object_class_override_property(klass, ++id, property.name);
    }
}

} // namespace axv::gst
