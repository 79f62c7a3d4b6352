#include "gst/glue/element.h"

#include <exception>
#include <string_view>

namespace sdi::gst {
namespace {

GQuark log_quark() { return g_quark_from_static_string("gst-sdi-log"); }

std::unique_ptr<GError, decltype(&g_error_free)> error_of(GQuark domain, int code, const char* text) {
  gchar* const valid = g_utf8_make_valid(text, -1);
  GError* const error = g_error_new_literal(domain, code, valid);
  g_free(valid);
  return {error, g_error_free};
}

/// gst-launch-1.0 prints an error that comes just before its main loop starts, and then waits for ever for
/// the preroll. So if nothing has changed the element's state a little later, the error is posted again.
class RepeatedError {
 public:
  static void schedule(GstElement* element, const GError* error) {
    constexpr GstClockTime kDelay = 250 * GST_MSECOND;
    const Object<GstClock> clock(gst_system_clock_obtain());
    GstClockID id = gst_clock_new_single_shot_id(clock.get(), gst_clock_get_time(clock.get()) + kDelay);
    gst_clock_id_wait_async(id, post, new RepeatedError(element, error),
                            [](gpointer self) { delete static_cast<RepeatedError*>(self); });
    gst_clock_id_unref(id);
  }

  RepeatedError(const RepeatedError&) = delete;
  RepeatedError& operator=(const RepeatedError&) = delete;
  ~RepeatedError() { g_weak_ref_clear(&element_); }

 private:
  RepeatedError(GstElement* element, const GError* error)
      : error_(g_error_copy(error), g_error_free), changes_(state_changes(element)) {
    g_weak_ref_init(&element_, element);
  }

  static gboolean post(GstClock* /*clock*/, GstClockTime /*time*/, GstClockID /*id*/,
                       gpointer data) noexcept {
    auto* const self = static_cast<RepeatedError*>(data);
    const Object<GstElement> element(static_cast<GstElement*>(g_weak_ref_get(&self->element_)));
    if (element && state_changes(element.get()) == self->changes_)
      gst_element_post_message(element.get(),
                               gst_message_new_error(GST_OBJECT(element.get()), self->error_.get(), nullptr));
    return TRUE;
  }

  static guint32 state_changes(GstElement* element) {
    GST_OBJECT_LOCK(element);
    const guint32 cookie = element->state_cookie;
    GST_OBJECT_UNLOCK(element);
    return cookie;
  }

  GWeakRef element_{};
  std::unique_ptr<GError, decltype(&g_error_free)> error_;
  guint32 changes_;
};

}  // namespace

Element::Element(GstElement* element)
    : element_(element),
      log_(static_cast<GstDebugCategory*>(g_type_get_qdata(G_OBJECT_TYPE(element), log_quark()))) {}

const char* Element::factory_name() const { return GST_OBJECT_NAME(gst_element_get_factory(element_)); }

GstFlowReturn Element::post_current_exception() const noexcept {
  constexpr const char* kInternalFault =
      "This is a fault in gst-sdi. Please report it, with the log that GST_DEBUG=1 gives.";
  const auto post = [&](GQuark domain, int code, const char* text) {
    GST_CAT_ERROR_OBJECT(log_, element_, "%s", text);
    const auto error = error_of(domain, code, text);
    GST_OBJECT_LOCK(element_);
    const bool is_starting = GST_STATE_TARGET(element_) == GST_STATE_PAUSED;
    GST_OBJECT_UNLOCK(element_);
    if (is_starting) RepeatedError::schedule(element_, error.get());
    gst_element_post_message(element_, gst_message_new_error(GST_OBJECT(element_), error.get(), nullptr));
  };
  try {
    throw;
  } catch (const NegotiationError& error) {
    const std::size_t hash = std::hash<std::string_view>{}(error.what());
    if (last_refusal_.exchange(hash) != hash) post(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, error.what());
    return GST_FLOW_NOT_NEGOTIATED;
  } catch (const Error& error) {
    post(GST_STREAM_ERROR, GST_STREAM_ERROR_FAILED, error.what());
  } catch (const std::bad_alloc&) {
    post(GST_RESOURCE_ERROR, GST_RESOURCE_ERROR_NO_SPACE_LEFT, "There is not enough memory.");
  } catch (const std::exception& error) {
    GST_CAT_ERROR_OBJECT(log_, element_, "%s", error.what());
    post(GST_CORE_ERROR, GST_CORE_ERROR_FAILED, kInternalFault);
  } catch (...) {
    post(GST_CORE_ERROR, GST_CORE_ERROR_FAILED, kInternalFault);
  }
  return GST_FLOW_ERROR;
}

void Element::warn(const std::string& text, Structure details) const {
  GST_CAT_WARNING_OBJECT(log_, element_, "%s", text.c_str());
  const auto error = error_of(GST_STREAM_ERROR, GST_STREAM_ERROR_DECODE, text.c_str());
  gst_element_post_message(element_, gst_message_new_warning_with_details(GST_OBJECT(element_), error.get(),
                                                                          nullptr, details.release()));
}

void Element::inform(const std::string& text) const {
  const auto error = error_of(GST_STREAM_ERROR, GST_STREAM_ERROR_FORMAT, text.c_str());
  // gst-launch-1.0 prints only the debug text of such a message.
  const std::string debug = take_string(gst_element_get_name(element_)) + ": " + text;
  gst_element_post_message(element_, gst_message_new_info(GST_OBJECT(element_), error.get(), debug.c_str()));
}

void Element::post_element_message(Structure fields) const {
  gst_element_post_message(element_, gst_message_new_element(GST_OBJECT(element_), fields.release()));
}

void Element::post_latency_change() const {
  gst_element_post_message(element_, gst_message_new_latency(GST_OBJECT(element_)));
}

GstPad* Element::add_pad(const char* name) const {
  GstPad* const pad = gst_pad_new_from_template(gst_element_get_pad_template(element_, name), name);
  gst_element_add_pad(element_, pad);
  return pad;
}

void add_pad_template(void* element_class, const char* name, GstPadDirection direction, const Caps& caps,
                      GstPadPresence presence, GType pad_type) {
  GST_MINI_OBJECT_FLAG_SET(caps.get(), GST_MINI_OBJECT_FLAG_MAY_BE_LEAKED);
  gst_element_class_add_pad_template(
      GST_ELEMENT_CLASS(element_class),
      pad_type == G_TYPE_NONE
          ? gst_pad_template_new(name, direction, presence, caps.get())
          : gst_pad_template_new_with_gtype(name, direction, presence, caps.get(), pad_type));
}

void detail::describe_class(GstElementClass* element_class, const ElementInfo& info) {
  gst_element_class_set_static_metadata(element_class, info.long_name, info.classification, info.description,
                                        "The gst-sdi authors");
  GstDebugCategory* log = nullptr;
  GST_DEBUG_CATEGORY_INIT(log, info.name, 0, info.long_name);
  g_type_set_qdata(G_TYPE_FROM_CLASS(element_class), log_quark(), log);
}

}  // namespace sdi::gst
