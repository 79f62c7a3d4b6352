#pragma once

#include <functional>
#include <mutex>
#include <string>
#include <vector>

#include "gst/glue/element.h"
#include "sdi/raster/mode.h"

namespace sdi::gst {

/// A value that applications and the streaming thread share.
template <class T>
class Guarded {
 public:
  T get() const {
    const std::lock_guard lock(mutex_);
    return value_;
  }

  template <class Change>
  void update(Change&& change) {
    const std::lock_guard lock(mutex_);
    change(value_);
  }

  void set(T value) {
    update([&](T& held) { held = std::move(value); });
  }

 private:
  mutable std::mutex mutex_;
  T value_{};
};

struct PropertyInfo {
  const char* name = nullptr;
  const char* nick = nullptr;
  const char* blurb = nullptr;
  int mutability = GST_PARAM_MUTABLE_READY;  ///< The highest state in which a change takes effect.

  GParamFlags flags() const {
    return static_cast<GParamFlags>(G_PARAM_READWRITE | G_PARAM_STATIC_STRINGS | mutability);
  }
};

struct EnumValue {
  int value;
  std::string nick;
  std::string description;

  template <class Enum>
  EnumValue(Enum number, std::string_view name, std::string_view text)
      : value(static_cast<int>(number)), nick(name), description(text) {}
};

/// Registers the type on the first call with that name.
GType enum_type(const char* type_name, const std::vector<EnumValue>& values);

/// To and from a GstValueArray of integers.
void append_numbers(const std::vector<int>& numbers, GValue* array);
std::vector<int> numbers_in(const GValue* array);

namespace detail {

using Getter = std::function<void(GObject*, GValue*)>;
using Setter = std::function<void(GObject*, const GValue*)>;
void install_property(void* klass, GParamSpec* spec, Getter get, Setter set);

template <class T>
void to_value(const T& from, GValue* value) {
  if constexpr (std::is_same_v<T, std::string>) {
    g_value_set_string(value, from.empty() ? nullptr : from.c_str());
  } else if constexpr (std::is_same_v<T, Rational>) {
    gst_value_set_fraction(value, from.num, from.den);
  } else if constexpr (std::is_same_v<T, std::vector<int>>) {
    append_numbers(from, value);
  } else if constexpr (std::is_same_v<T, bool>) {
    g_value_set_boolean(value, from);
  } else if constexpr (std::is_same_v<T, double>) {
    g_value_set_double(value, from);
  } else if constexpr (std::is_same_v<T, std::uint64_t>) {
    g_value_set_uint64(value, from);
  } else if constexpr (std::is_enum_v<T>) {
    g_value_set_enum(value, static_cast<int>(from));
  } else {
    g_value_set_int(value, from);
  }
}

template <class T>
T from_value(const GValue* value) {
  if constexpr (std::is_same_v<T, std::string>) {
    return g_value_get_string(value) != nullptr ? g_value_get_string(value) : "";
  } else if constexpr (std::is_same_v<T, Rational>) {
    return {gst_value_get_fraction_numerator(value), gst_value_get_fraction_denominator(value)};
  } else if constexpr (std::is_same_v<T, std::vector<int>>) {
    return numbers_in(value);
  } else if constexpr (std::is_same_v<T, bool>) {
    return g_value_get_boolean(value);
  } else if constexpr (std::is_same_v<T, double>) {
    return g_value_get_double(value);
  } else if constexpr (std::is_same_v<T, std::uint64_t>) {
    return g_value_get_uint64(value);
  } else if constexpr (std::is_enum_v<T>) {
    return static_cast<T>(g_value_get_enum(value));
  } else {
    return g_value_get_int(value);
  }
}

}  // namespace detail

/// Installs members of a Settings struct as properties. Their defaults are those of `Settings{}`.
template <class Impl, class Settings>
class Properties {
 public:
  Properties(void* klass, Guarded<Settings> Impl::*settings) : class_(klass), settings_(settings) {}

  void add(bool Settings::*member, const PropertyInfo& p) const {
    install(member, g_param_spec_boolean(p.name, p.nick, p.blurb, Settings{}.*member, p.flags()));
  }
  void add(int Settings::*member, const PropertyInfo& p, int low, int high) const {
    install(member, g_param_spec_int(p.name, p.nick, p.blurb, low, high, Settings{}.*member, p.flags()));
  }
  void add(std::uint64_t Settings::*member, const PropertyInfo& p) const {
    install(member,
            g_param_spec_uint64(p.name, p.nick, p.blurb, 0, G_MAXUINT64, Settings{}.*member, p.flags()));
  }
  void add(double Settings::*member, const PropertyInfo& p, double low, double high) const {
    install(member, g_param_spec_double(p.name, p.nick, p.blurb, low, high, Settings{}.*member, p.flags()));
  }
  void add(std::string Settings::*member, const PropertyInfo& p) const {
    const std::string usual = Settings{}.*member;
    install(member,
            g_param_spec_string(p.name, p.nick, p.blurb, usual.empty() ? nullptr : usual.c_str(), p.flags()));
  }
  void add(Rational Settings::*member, const PropertyInfo& p) const {
    const Rational usual = Settings{}.*member;
    install(member, gst_param_spec_fraction(p.name, p.nick, p.blurb, 1, G_MAXINT, G_MAXINT, 1, usual.num,
                                            usual.den, p.flags()));
  }
  void add(std::vector<int> Settings::*member, const PropertyInfo& p) const {
    GParamSpec* const number = g_param_spec_int(p.name, p.nick, p.blurb, G_MININT, G_MAXINT, 0, p.flags());
    install(member, gst_param_spec_array(p.name, p.nick, p.blurb, number, p.flags()));
  }
  template <class Enum>
  void add(Enum Settings::*member, const PropertyInfo& p, GType type) const {
    install(member, g_param_spec_enum(p.name, p.nick, p.blurb, type, static_cast<int>(Settings{}.*member),
                                      p.flags()));
  }

 private:
  template <class T>
  void install(T Settings::*member, GParamSpec* spec) const {
    const auto settings = settings_;
    detail::install_property(
        class_, spec,
        [=](GObject* object, GValue* value) {
          detail::to_value((self_of<Impl>(object).*settings).get().*member, value);
        },
        [=](GObject* object, const GValue* value) {
          (self_of<Impl>(object).*settings).update([&](Settings& held) {
            held.*member = detail::from_value<T>(value);
          });
        });
  }

  void* class_;
  Guarded<Settings> Impl::*settings_;
};

/// A read-only GstStructure, such as `stats`. Any thread may call `get`.
template <class Impl>
void add_structure_property(void* klass, const PropertyInfo& p, Structure (Impl::*get)() const) {
  const auto flags = static_cast<GParamFlags>(G_PARAM_READABLE | G_PARAM_STATIC_STRINGS);
  detail::install_property(
      klass, g_param_spec_boxed(p.name, p.nick, p.blurb, GST_TYPE_STRUCTURE, flags),
      [=](GObject* object, GValue* value) {
        g_value_take_boxed(value, (self_of<Impl>(object).*get)().release());
      },
      nullptr);
}

}  // namespace sdi::gst
