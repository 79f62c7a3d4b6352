#!/usr/bin/python3
"""Feeds words through appsrc, and takes pictures, sound, captions and the signal's status."""

import sys
from collections import Counter
from pathlib import Path

import gi

gi.require_version("Gst", "1.0")
gi.require_version("GstVideo", "1.0")
from gi.repository import Gst, GstVideo  # noqa: E402

Gst.init(None)
pipeline = Gst.parse_launch(
    "appsrc name=words ! sdiparse name=receiver ! sdidemux name=demux "
    "demux.video ! sdidec ! appsink name=pictures emit-signals=true sync=false "
    "demux.audio ! appsink name=sound emit-signals=true sync=false async=false"
)
totals: Counter[str] = Counter()


def take_picture(sink: Gst.Element) -> Gst.FlowReturn:
    picture = sink.emit("pull-sample").get_buffer()
    totals["pictures"] += 1
    totals["damaged"] += picture.has_flags(Gst.BufferFlags.CORRUPTED)
    totals["captions"] += picture.get_n_meta(GstVideo.video_caption_meta_api_get_type()) > 0
    return Gst.FlowReturn.OK


def take_sound(sink: Gst.Element) -> Gst.FlowReturn:
    totals["sound"] += sink.emit("pull-sample").get_buffer().get_size()
    return Gst.FlowReturn.OK


def feed(source: Gst.Element, _wanted: int) -> None:
    if block := capture.read(1 << 18):
        source.emit("push-buffer", Gst.Buffer.new_wrapped(block))
    else:
        source.emit("end-of-stream")


with Path(sys.argv[1]).open("rb") as capture:
    pipeline.get_by_name("words").connect("need-data", feed)
    pipeline.get_by_name("pictures").connect("new-sample", take_picture)
    pipeline.get_by_name("sound").connect("new-sample", take_sound)
    pipeline.set_state(Gst.State.PLAYING)
    ends = Gst.MessageType.ERROR | Gst.MessageType.EOS
    bus = pipeline.get_bus()
    while not (message := bus.timed_pop(Gst.CLOCK_TIME_NONE)).type & ends:
        if message.type == Gst.MessageType.WARNING:
            print("status:", message.parse_warning()[0].message)
        elif message.has_name("sdi-signal"):
            fields = message.get_structure()
            print("signal:", fields.get_value("mode") if fields.get_value("locked") else "none")
    crc_errors = pipeline.get_by_name("receiver").props.stats.get_value("crc-errors")
    pipeline.set_state(Gst.State.NULL)

if message.type == Gst.MessageType.ERROR:
    sys.exit(message.parse_error()[0].message)
print(
    f"{totals['pictures']} pictures, {totals['damaged']} damaged, {totals['captions']} with captions; "
    f"{totals['sound']} bytes of sound; {crc_errors} CRC errors"
)
