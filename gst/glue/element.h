#pragma once

#include <gst/gst.h>

#include <atomic>
#include <string>
#include <type_traits>

#include "gst/glue/handles.h"
#include "sdi/api.h"

namespace sdi::gst {

/// An Error that says that formats do not fit, rather than that data is bad.
class NegotiationError : public Error {
 public:
  using Error::Error;
};

/// The C++ side of an element. Its GObject owns it, and holds nothing else.
class Element {
 public:
  explicit Element(GstElement* element);
  Element(const Element&) = delete;
  Element& operator=(const Element&) = delete;
  virtual ~Element() = default;

  GstElement* element() const { return element_; }
  /// The factory's name, such as "bt656enc".
  const char* factory_name() const;
  GstDebugCategory* log() const { return log_; }

  /// Posts the exception that is being handled as an error, and returns the flow that goes with it.
  /// A NegotiationError is not posted twice in a row, since a pad is offered refused caps again before each
  /// event and buffer.
  GstFlowReturn post_current_exception() const noexcept;
  /// Lets the last NegotiationError be posted again. It is called when the element stops.
  void forget_refusal() { last_refusal_ = 0; }
  void warn(const std::string& text, Structure details = nullptr) const;
  void inform(const std::string& text) const;
  void post_element_message(Structure fields) const;
  void post_latency_change() const;

 protected:
  /// Adds the pad of the always-present template `name`.
  GstPad* add_pad(const char* name) const;

 private:
  GstElement* element_;
  GstDebugCategory* log_;
  mutable std::atomic<std::size_t> last_refusal_ = 0;  ///< The hash of its text.
};

/// What gst-inspect-1.0 shows. An element class has one, named kInfo.
struct ElementInfo {
  const char* name = nullptr;
  const char* type_name = nullptr;
  const char* long_name = nullptr;
  const char* classification = nullptr;
  const char* description = nullptr;
  guint rank = GST_RANK_NONE;
};

/// The base of an element class whose GObject derives from CInstance.
template <class CInstance, class CClass, GType (*GetParentType)()>
class Subclass : public Element {
 public:
  using Instance = CInstance;
  using Class = CClass;

  /// The GObject's memory.
  struct Shell {
    CInstance parent;
    Element* self;
  };

  explicit Subclass(GstElement* element) : Element(element) {}

  static GType parent_type() { return GetParentType(); }
  /// For chaining up. `As` is CClass or one of its ancestors.
  template <class As = CClass>
  static As& parent() {
    return *static_cast<As*>(g_type_class_peek(GetParentType()));
  }
  CInstance* instance() const { return reinterpret_cast<CInstance*>(element()); }
};

using PlainElement = Subclass<GstElement, GstElementClass, gst_element_get_type>;

template <class Impl>
Impl& self_of(void* instance) {
  return *static_cast<Impl*>(static_cast<typename Impl::Shell*>(instance)->self);
}

/// For a GstBaseTransform whose output offsets are not its input's, so that a pulled range would be wrong.
inline void refuse_pull_mode(GstPad* source) { gst_pad_set_getrange_function(source, nullptr); }

void add_pad_template(void* element_class, const char* name, GstPadDirection direction, const Caps& caps,
                      GstPadPresence presence = GST_PAD_ALWAYS, GType pad_type = G_TYPE_NONE);

namespace detail {

void describe_class(GstElementClass* element_class, const ElementInfo& info);

template <class Impl, class Result, class... Args>
Impl* class_of(Result (Impl::*)(Args...));
template <class Impl, class Result, class... Args>
Impl* class_of(Result (Impl::*)(Args...) const);

/// An exception becomes an error message, and the result that means failure.
template <auto Method, class Result, class... Args>
Result call(void* instance, Args... args) noexcept {
  auto& self = self_of<std::remove_pointer_t<decltype(class_of(Method))>>(instance);
  try {
    return (self.*Method)(args...);
  } catch (...) {
    [[maybe_unused]] const GstFlowReturn flow = self.post_current_exception();
    if constexpr (std::is_same_v<Result, GstFlowReturn>) {
      return flow;
    } else {
      return Result();
    }
  }
}

template <auto Method>
struct Vfunc {
  template <class Result, class Instance, class... Args>
  using Pointer = Result (*)(Instance*, Args...);

  template <class Result, class Instance, class... Args>
  operator Pointer<Result, Instance, Args...>() const {
    return [](Instance* instance, Args... args) noexcept { return call<Method, Result>(instance, args...); };
  }
};

template <auto Method>
struct PadFunction {
  template <class Result, class... Args>
  using Pointer = Result (*)(GstPad*, GstObject*, Args...);

  template <class Result, class... Args>
  operator Pointer<Result, Args...>() const {
    return [](GstPad* pad, GstObject* parent, Args... args) noexcept {
      return call<Method, Result>(parent, pad, args...);
    };
  }
};

}  // namespace detail

/// A method as a C callback whose first argument is the element: `klass->start = vfunc<&Foo::start>`.
template <auto Method>
inline constexpr detail::Vfunc<Method> vfunc;

/// A method as a pad's function. It takes the pad and the arguments after the parent.
template <auto Method>
inline constexpr detail::PadFunction<Method> pad_function;

/// Impl has kInfo, `static void class_init(Class*)` and a constructor from GstElement*.
template <class Impl>
bool register_element(GstPlugin* plugin) {
  const GClassInitFunc class_init = [](gpointer klass, gpointer /*data*/) noexcept {
    detail::describe_class(GST_ELEMENT_CLASS(klass), Impl::kInfo);
    G_OBJECT_CLASS(klass)->finalize = [](GObject* object) noexcept {
      delete &self_of<Impl>(object);
      Impl::template parent<GObjectClass>().finalize(object);
    };
    GST_ELEMENT_CLASS(klass)->state_changed = [](GstElement* element, GstState before, GstState now,
                                                 GstState pending) noexcept {
      if (now <= GST_STATE_READY) self_of<Impl>(element).forget_refusal();
      if (const auto inherited = Impl::template parent<GstElementClass>().state_changed)
        inherited(element, before, now, pending);
    };
    Impl::class_init(static_cast<typename Impl::Class*>(klass));
  };
  const GInstanceInitFunc instance_init = [](GTypeInstance* instance, gpointer /*klass*/) noexcept {
    // NOLINTNEXTLINE(bugprone-unhandled-exception-at-new): GLib aborts too when memory runs out.
    reinterpret_cast<typename Impl::Shell*>(instance)->self = new Impl(GST_ELEMENT(instance));
  };
  const GType type =
      g_type_register_static_simple(Impl::parent_type(), Impl::kInfo.type_name, sizeof(typename Impl::Class),
                                    class_init, sizeof(typename Impl::Shell), instance_init, GTypeFlags{});
  return gst_element_register(plugin, Impl::kInfo.name, Impl::kInfo.rank, type);
}

}  // namespace sdi::gst
