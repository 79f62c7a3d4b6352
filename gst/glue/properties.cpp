#include "gst/glue/properties.h"

namespace sdi::gst {
namespace {

struct Accessors {
  detail::Getter get;
  detail::Setter set;
};

GQuark accessors_quark() { return g_quark_from_static_string("gst-sdi-accessors"); }

const Accessors& accessors_of(GParamSpec* spec) {
  return *static_cast<const Accessors*>(g_param_spec_get_qdata(spec, accessors_quark()));
}

}  // namespace

GType enum_type(const char* type_name, const std::vector<EnumValue>& values) {
  if (const GType known = g_type_from_name(type_name)) return known;
  // GObject keeps the table for the life of the process.
  auto* const table = g_new0(GEnumValue, values.size() + 1);
  for (std::size_t i = 0; i < values.size(); ++i) {
    table[i] = {values[i].value, g_intern_string(values[i].description.c_str()),
                g_intern_string(values[i].nick.c_str())};
  }
  return g_enum_register_static(type_name, table);
}

void append_numbers(const std::vector<int>& numbers, GValue* array) {
  for (const int number : numbers) {
    GValue value = G_VALUE_INIT;
    g_value_set_int(g_value_init(&value, G_TYPE_INT), number);
    gst_value_array_append_and_take_value(array, &value);
  }
}

std::vector<int> numbers_in(const GValue* array) {
  std::vector<int> numbers(gst_value_array_get_size(array));
  for (guint i = 0; i < numbers.size(); ++i)
    numbers[i] = g_value_get_int(gst_value_array_get_value(array, i));
  return numbers;
}

void detail::install_property(void* klass, GParamSpec* spec, Getter get, Setter set) {
  g_param_spec_set_qdata_full(spec, accessors_quark(), new Accessors{std::move(get), std::move(set)},
                              [](gpointer accessors) { delete static_cast<Accessors*>(accessors); });
  GObjectClass* const object_class = G_OBJECT_CLASS(klass);
  object_class->get_property = [](GObject* object, guint /*id*/, GValue* value, GParamSpec* which) noexcept {
    accessors_of(which).get(object, value);
  };
  object_class->set_property = [](GObject* object, guint /*id*/, const GValue* value,
                                  GParamSpec* which) noexcept { accessors_of(which).set(object, value); };
  // The accessors hang on the spec, so the number that GObject asks for is never looked at.
  g_object_class_install_property(object_class, 1, spec);
}

}  // namespace sdi::gst
