#pragma once

#include <utility>

#include "gst/object/guard.h"
#include "gst/object/properties.h"

namespace axv::gst {

struct ElementInfo {
    const char* name;
    const char* typeName;
    const char* longName;
    const char* classification;
    const char* description;
};

/// The GObject type around `Impl`, an Element with these static members: `kInfo`, `parentType()`,
/// `initClass(GstElementClass*)` and `properties()`.
template <typename Impl>
class ElementType {
public:
    static gboolean registerIn(GstPlugin* plugin)
    {
        static const GType type = registerType();
        // Nothing here may be chosen automatically, since it might be an emulation.
        return gst_element_register(plugin, Impl::kInfo.name, GST_RANK_NONE, type);
    }

private:
    static GType registerType()
    {
        GST_DEBUG_CATEGORY_INIT(category, Impl::kInfo.name, 0, Impl::kInfo.longName);
        GTypeQuery parent;
        g_type_query(Impl::parentType(), &parent);
        const GType type = g_type_register_static_simple(
            parent.type, Impl::kInfo.typeName, parent.class_size, initClass, parent.instance_size,
            initInstance, static_cast<GTypeFlags>(0));
        privateOffset = g_type_add_instance_private(type, sizeof(gpointer));
        // Built here, where an exception can still be caught, and kept for as long as the type.
        properties = new Properties(Impl::properties());
        return type;
    }

    static void initClass(gpointer klass, gpointer /*data*/) noexcept
    {
        parentClass = g_type_class_peek_parent(klass);
        g_type_class_adjust_private_offset(klass, &privateOffset);

        auto* objectClass = static_cast<GObjectClass*>(klass);
        objectClass->finalize = finalize;
        objectClass->get_property = getProperty;
        objectClass->set_property = setProperty;
        objectClass->dispatch_properties_changed = dispatchChanges;
        installProperties(objectClass, *properties);

        auto* elementClass = static_cast<GstElementClass*>(klass);
        gst_element_class_set_static_metadata(elementClass, Impl::kInfo.longName,
                                              Impl::kInfo.classification, Impl::kInfo.description,
                                              "The axivideo contributors");
        Element::initClass(elementClass);
        Impl::initClass(elementClass);
    }

    static void initInstance(GTypeInstance* instance, gpointer /*klass*/) noexcept
    {
        try {
            elementOf(instance) = new Impl({GST_ELEMENT_CAST(instance), parentClass, category});
        } catch (const std::exception& error) {
            GST_CAT_ERROR_OBJECT(category, instance, "cannot be created: %s", error.what());
        }
    }

    static void finalize(GObject* object) noexcept
    {
        delete std::exchange(elementOf(object), nullptr);
        G_OBJECT_CLASS(parentClass)->finalize(object);
    }

    static void getProperty(GObject* object, guint id, GValue* value, GParamSpec* /*spec*/) noexcept
    {
        guard<void>(object, [&](Element& element) { properties->at(id - 1).get(element, value); });
    }

    static void setProperty(GObject* object, guint id, const GValue* value,
                            GParamSpec* /*spec*/) noexcept
    {
        guard<void>(object, [&](Element& element) {
            properties->at(id - 1).set(element, value);
            element.propertyChanged();
        });
    }

    static void dispatchChanges(GObject* object, guint count, GParamSpec** specs) noexcept
    {
        guard<void>(object, [](Element& element) { element.propertiesSettled(); });
        G_OBJECT_CLASS(parentClass)->dispatch_properties_changed(object, count, specs);
    }

    static inline GstDebugCategory* category = nullptr;
    static inline gpointer parentClass = nullptr;
    static inline gint privateOffset = 0;
    static inline const Properties* properties = nullptr;
};

} // namespace axv::gst
