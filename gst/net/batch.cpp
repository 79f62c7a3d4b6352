#include "gst/net/batch.h"

#include <algorithm>

namespace sdi::gst {
namespace {

struct BatchMeta {
  GstMeta meta{};
  Batch batch;
};

gboolean copy_batch(GstBuffer* to, GstMeta* meta, GstBuffer* /*from*/, GQuark type, gpointer data) noexcept {
  if (!GST_META_TRANSFORM_IS_COPY(type) || static_cast<GstMetaTransformCopy*>(data)->region) return FALSE;
  attach_batch(to, reinterpret_cast<BatchMeta*>(meta)->batch);
  return TRUE;
}

/// Each plugin has a copy of this file, and the first to load registers the meta.
const GstMetaInfo* batch_info() {
  static const GstMetaInfo* const info = [] {
    constexpr const char* kName = "GstSdiBatchMeta";
    if (const GstMetaInfo* const known = gst_meta_get_info(kName)) return known;
    std::array<const gchar*, 1> no_tags{};
    const GstMetaInitFunction init = [](GstMeta*, gpointer, GstBuffer*) -> gboolean { return TRUE; };
    return gst_meta_register(gst_meta_api_type_register("GstSdiBatchMetaAPI", no_tags.data()), kName,
                             sizeof(BatchMeta), init, nullptr, copy_batch);
  }();
  return info;
}

GQuark welcome_quark() { return g_quark_from_static_string("gst-sdi-takes-batches"); }

}  // namespace

void attach_batch(GstBuffer* buffer, const Batch& batch) {
  reinterpret_cast<BatchMeta*>(gst_buffer_add_meta(buffer, batch_info(), nullptr))->batch = batch;
}

const Batch* batch_of(GstBuffer* buffer) {
  const auto* const meta = reinterpret_cast<const BatchMeta*>(gst_buffer_get_meta(buffer, batch_info()->api));
  return meta != nullptr ? &meta->batch : nullptr;
}

void list_datagrams(GstBuffer* buffer, ConstBytes bytes, std::vector<ConstBytes>& datagrams) {
  const Batch* const batch = batch_of(buffer);
  if (batch == nullptr) return datagrams.push_back(bytes);
  for (const std::size_t size : std::span(batch->sizes).first(batch->count)) {
    datagrams.push_back(bytes.first(std::min(size, bytes.size())));
    bytes = bytes.subspan(datagrams.back().size());
  }
}

Arrival arrival_of(GstBuffer* buffer) {
  const Batch* const batch = batch_of(buffer);
  Arrival arrival{.path = batch != nullptr ? batch->path : 0};
  if (GST_BUFFER_PTS(buffer) <= G_MAXINT64) arrival.time = std::chrono::nanoseconds(GST_BUFFER_PTS(buffer));
  return arrival;
}

void welcome_batches(GstPad* sink) {
  batch_info();  // Registers the meta before streaming threads can race to do so.
  g_object_set_qdata(G_OBJECT(sink), welcome_quark(), sink);
}

bool takes_batches(GstPad* source) {
  const Object<GstPad> peer(gst_pad_get_peer(source));
  if (!peer) return false;
  if (g_object_get_qdata(G_OBJECT(peer.get()), welcome_quark()) != nullptr) return true;
  if (!gst_caps_is_any(Caps(gst_pad_get_pad_template_caps(peer.get())).get())) return false;

  bool has_outlet = false;
  const GstPadForwardFunction refuses = [](GstPad* outlet, gpointer seen) noexcept -> gboolean {
    *static_cast<bool*>(seen) = true;
    return !takes_batches(outlet);
  };
  return !gst_pad_forward(peer.get(), refuses, &has_outlet) && has_outlet;
}

}  // namespace sdi::gst
